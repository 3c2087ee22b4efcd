import { type Key, KeyAgreement, type Provider, PSSParameterSpec, RSAPublicKey, Signature } from '@anycurve/spi';
import { UsageError } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';

/** The options that choose a signature scheme. */
export interface SchemeOptions {
  hash?: string;
  pss?: boolean;
  format?: 'der' | 'p1363';
}

const HASHES = ['SHA-1', ...['SHA', 'SHA3'].flatMap((kind) => [224, 256, 384, 512].map((bits) => `${kind}-${bits}`))];
/** EdDSA reads the message twice to sign it, so the message is held in memory. */
const MAX_EDDSA_MESSAGE_BYTES = 2 ** 30;

/** Gives the standard name of the hash function of --hash. */
export function hashName(written: string): string {
  const squeezed = (name: string): string =>
    name
      .toUpperCase()
      .replace(/^SHA2-/, 'SHA')
      .replace(/[-_]/g, '');
  const name = HASHES.find((each) => squeezed(each) === squeezed(written));
  if (name) return name;
  const known = HASHES.map((each) => each.toLowerCase().replace('sha-', 'sha')).join(', ');
  throw new UsageError(`--hash: "${written}" is not one of ${known}`);
}

/** Chooses the key agreement that suits a key. */
export function agreementFor(key: Key, provider?: Provider | string): KeyAgreement {
  const family = key.getAlgorithm();
  if (family === 'EC' || family === 'XDH') return KeyAgreement.getInstance(family === 'EC' ? 'ECDH' : 'XDH', provider);
  throw new UsageError(`this ${key} cannot agree on a secret: that needs an EC, X25519 or X448 key`);
}

/** Chooses the signature scheme that suits a key. */
export function signatureFor(key: Key, options: SchemeOptions, provider?: Provider | string): Signature {
  const family = key.getAlgorithm();
  if (options.pss && !family.startsWith('RSA')) throw new UsageError(`--pss needs an RSA key, not this ${key}`);
  if (options.format && family !== 'EC') throw new UsageError(`--format needs an EC key, not this ${key}`);
  if (family === 'EdDSA') {
    if (options.hash) throw new UsageError(`${key.getParams()} has its own hash function: leave out --hash`);
    return Signature.getInstance(String(key.getParams()), provider);
  }
  const pss = pssParameters(key, options);
  if (pss) return pssSignature(pss, provider);
  if (family !== 'EC' && family !== 'RSA') throw new UsageError(`this ${key} is not for signatures`);
  const hash = hashName(options.hash ?? 'SHA-256').replace('SHA-', 'SHA');
  const scheme = family === 'RSA' ? 'RSA' : options.format === 'p1363' ? 'ECDSAinP1363Format' : 'ECDSA';
  return Signature.getInstance(`${hash}with${scheme}`, provider);
}

/** The schemes under which a signature may be good. OpenSSL 3.0 gives PSS the longest salt that fits. */
export function verifiersFor(key: Key, options: SchemeOptions): Signature[] {
  const usual = signatureFor(key, options);
  const pss = pssParameters(key, options);
  if (!pss || !(key instanceof RSAPublicKey)) return [usual];
  const hash = pss.getDigestAlgorithm();
  // RFC 8017 §9.1.1: the encoded message holds the salt, the hash and two more bytes.
  const longest = Math.ceil((key.getKeysize() - 1) / 8) - PSSParameterSpec.forDigest(hash).getSaltLength() - 2;
  if (longest <= pss.getSaltLength()) return [usual];
  return [usual, pssSignature(new PSSParameterSpec(hash, 'MGF1', pss.getMGFParameters(), longest))];
}

function pssParameters(key: Key, { pss, hash }: SchemeOptions): PSSParameterSpec | undefined {
  if (!pss && key.getAlgorithm() !== 'RSASSA-PSS') return undefined;
  const own = key.getParams();
  const wanted = hash && hashName(hash);
  if (own instanceof PSSParameterSpec && (wanted ?? own.getDigestAlgorithm()) === own.getDigestAlgorithm()) return own;
  return PSSParameterSpec.forDigest(wanted ?? 'SHA-256');
}

function pssSignature(params: PSSParameterSpec, provider?: Provider | string): Signature {
  const signature = Signature.getInstance('RSASSA-PSS', provider);
  signature.setParameter(params);
  return signature;
}

/** Streams a file into signers or verifiers that are ready for it. */
export async function feedMessage(shell: Shell, path: string, key: Key, signatures: Signature[]): Promise<void> {
  const limit = key.getAlgorithm() === 'EdDSA' ? MAX_EDDSA_MESSAGE_BYTES : Infinity;
  for await (const chunk of shell.inputs.stream(path, limit)) for (const each of signatures) each.update(chunk);
}
