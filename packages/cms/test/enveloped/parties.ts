import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ECParameterSpec, generateKeyPair } from '@anycurve/spi';
import { createCertificate, toPem } from '@anycurve/x509';
import { expect } from 'vitest';

const issuerKeys = generateKeyPair('P-256');
const terms = { notAfter: new Date('2099-01-01'), signingKey: issuerKeys.privateKey };
const issuer = createCertificate({ ...terms, subject: 'CN=CA', publicKey: issuerKeys.publicKey });

export const CONTENT = new Uint8Array(5000).map((_, index) => (index * 31) % 251);

export function certify(publicKey, name = 'someone') {
  return createCertificate({ ...terms, issuer, subject: `CN=${name}`, publicKey });
}

const made = new Map();

/** A key and its certificate. The kind `custom` is P-256 with a random generator. */
export function party(kind, name = kind) {
  if (!made.has(name)) {
    const custom = () => ECParameterSpec.named('P-256').withGenerator(generateKeyPair('P-256').publicKey.getW());
    const { publicKey, privateKey } = generateKeyPair(kind === 'custom' ? custom() : kind);
    made.set(name, { privateKey, certificate: certify(publicKey, name) });
  }
  return made.get(name);
}

/** Writes KIND.key and KIND.pem. */
export function saveParty(folder, kind) {
  writeFileSync(join(folder, `${kind}.key`), toPem(party(kind).privateKey));
  writeFileSync(join(folder, `${kind}.pem`), toPem(party(kind).certificate));
}

export function refusal(code, message = /./) {
  return expect.objectContaining({ name: 'CmsError', code, message: expect.stringMatching(message) });
}

export async function collect(chunks) {
  const all = [];
  for await (const chunk of chunks) all.push(chunk);
  return new Uint8Array(Buffer.concat(all));
}

export function* inChunks(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}
