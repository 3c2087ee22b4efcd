// Signed messages: small ones against PKI.js, and a detached signature on 1 GiB against `openssl cms`.
import assert from 'node:assert/strict';
import { randomBytes, webcrypto } from 'node:crypto';
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createSignedData, type Signer, verifySignedData } from '@anycurve/cms';
import { type Certificate, toPem } from '@anycurve/x509';
import * as asn1 from 'asn1js';
import * as pkijs from 'pkijs';
import { figure, printTable, target } from '../../report.ts';
import { issue } from '../chains.ts';
import { command, measureNode, runProgram, scratchFolder } from '../processes.ts';
import { median, race } from '../race.ts';

const CONTENT = new Uint8Array(randomBytes(1024));
const MEBIBYTES = 1024;
const ROUNDS = 3;

const KINDS = {
  'P-256': { name: 'ECDSA', namedCurve: 'P-256' },
  'RSA-2048': { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-256' },
};

function newSigner(kind: keyof typeof KINDS): { root: Certificate; signer: Signer } {
  const root = issue(kind, 'CN=Root');
  return { root: root.certificate, signer: issue(kind, 'CN=Signer', root, {}) };
}

const forPkijs = ({ der }: Certificate): pkijs.Certificate => pkijs.Certificate.fromBER(der);

/** It signs three attributes. We sign five, and also check each signature that we make. */
async function signWithPkijs(certificate: pkijs.Certificate, key: CryptoKey): Promise<Uint8Array<ArrayBuffer>> {
  const values = {
    '1.2.840.113549.1.9.3': new asn1.ObjectIdentifier({ value: pkijs.ContentInfo.DATA }),
    '1.2.840.113549.1.9.5': new asn1.UTCTime({ valueDate: new Date() }),
    '1.2.840.113549.1.9.4': new asn1.OctetString({ valueHex: await webcrypto.subtle.digest('SHA-256', CONTENT) }),
  };
  const attributes = Object.entries(values).map(([type, value]) => new pkijs.Attribute({ type, values: [value] }));
  const signerInfo = new pkijs.SignerInfo({
    version: 1,
    sid: new pkijs.IssuerAndSerialNumber({ issuer: certificate.issuer, serialNumber: certificate.serialNumber }),
    signedAttrs: new pkijs.SignedAndUnsignedAttributes({ type: 0, attributes }),
  });
  const eContent = new asn1.OctetString({ valueHex: CONTENT });
  const encapContentInfo = new pkijs.EncapsulatedContentInfo({ eContentType: pkijs.ContentInfo.DATA, eContent });
  const signed = new pkijs.SignedData({
    version: 1,
    encapContentInfo,
    signerInfos: [signerInfo],
    certificates: [certificate],
  });
  await signed.sign(key, 0, 'SHA-256');
  const info = new pkijs.ContentInfo({ contentType: pkijs.ContentInfo.SIGNED_DATA, content: signed.toSchema(true) });
  return new Uint8Array(info.toSchema().toBER());
}

async function verifyWithPkijs(message: Uint8Array<ArrayBuffer>, root: pkijs.Certificate): Promise<void> {
  const signed = new pkijs.SignedData({ schema: pkijs.ContentInfo.fromBER(message).content });
  assert(await signed.verify({ signer: 0, trustedCerts: [root], checkChain: true }));
}

async function smallMessages(): Promise<void> {
  const results: { job: string; ours: number; theirs: number }[] = [];
  for (const kind of ['P-256', 'RSA-2048'] as const) {
    const { root, signer } = newSigner(kind);
    const [theirRoot, theirCertificate] = [root, signer.certificate].map(forPkijs);
    const key = await crypto.subtle.importKey(
      'pkcs8',
      signer.signingKey.getEncoded() as BufferSource,
      KINDS[kind],
      false,
      ['sign'],
    );
    const sign = {
      ours: () => createSignedData(CONTENT, signer).der,
      theirs: () => signWithPkijs(theirCertificate, key),
    };
    // Both verify the same bytes, with the path. Each has also accepted the other's message.
    const message = sign.ours();
    verifySignedData(await sign.theirs(), { roots: [root] });
    const signing = await race(sign);
    const verifying = await race({
      ours: () => verifySignedData(message, { roots: [root] }),
      theirs: () => verifyWithPkijs(message, theirRoot),
    });
    const both = { ours: signing.ours + verifying.ours, theirs: signing.theirs + verifying.theirs };
    results.push(
      { job: `${kind}, signing`, ...signing },
      { job: `${kind}, verifying`, ...verifying },
      { job: `${kind}, both`, ...both },
    );
  }
  printTable(
    ['1 KiB, µs', 'Anycurve', 'PKI.js', 'times as fast'],
    results.map(({ job, ours, theirs }) => [job, figure(ours), figure(theirs), figure(theirs / ours)]),
  );
  for (const { job, ours, theirs } of results.filter((each) => each.job.endsWith('both'))) {
    target(`${job}: times as fast as PKI.js`, theirs / ours, { atLeast: 5 });
  }
}

function largeFile(cwd: string): void {
  const { root, signer } = newSigner('P-256');
  writeFileSync(join(cwd, 'root.pem'), root.toPem());
  writeFileSync(join(cwd, 'signer.pem'), signer.certificate.toPem() + toPem(signer.signingKey));
  const block = randomBytes(2 ** 20);
  for (let written = 0; written < MEBIBYTES; written++) appendFileSync(join(cwd, 'content'), block);
  // Each verifies the signature of the other.
  const jobs = {
    signing: [
      'cms sign content --detached --key signer.pem --out ours.p7s --force',
      'cms -sign -binary -in content -signer signer.pem -outform DER -out theirs.p7s',
    ],
    verifying: [
      'cms verify theirs.p7s --content content --ca root.pem',
      'cms -verify -binary -inform DER -in ours.p7s -content content -CAfile root.pem -out /dev/null',
    ],
  };
  const results = Object.entries(jobs).map(([job, [ours, theirs]]) => {
    const rounds = Array.from({ length: ROUNDS }, () => ({
      ...measureNode(command(ours), cwd),
      openssl: runProgram('openssl', theirs.split(' '), cwd).seconds,
    }));
    const [seconds, openssl] = [median(rounds.map((each) => each.seconds)), median(rounds.map((each) => each.openssl))];
    return { job, seconds, openssl, megabytes: Math.max(...rounds.map((each) => each.megabytes)) };
  });
  printTable(
    ['1 GiB, detached', 'seconds', 'openssl cms', 'peak MB'],
    results.map(({ job, seconds, openssl, megabytes }) => [job, figure(seconds), figure(openssl), figure(megabytes)]),
  );
  for (const { job, seconds, openssl, megabytes } of results) {
    target(`${job} 1 GiB: time over that of openssl cms`, seconds / openssl, { atMost: 1.5 });
    target(`${job} 1 GiB: peak MB`, megabytes, { atMost: 200 });
  }
}

await smallMessages();
largeFile(scratchFolder());
