import { type Key, KeyAgreement, MLDSAParameterSpec, type Signature, signatureFor } from '@anycurve/spi';
import { UsageError } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';

/** The options that choose a signature scheme. */
export interface SchemeOptions {
  hash?: string;
  pss?: boolean;
  context?: string;
  format?: 'der' | 'p1363';
}

const HASHES = ['SHA-1', ...['SHA', 'SHA3'].flatMap((kind) => [224, 256, 384, 512].map((bits) => `${kind}-${bits}`))];
/** EdDSA reads the message twice to sign it, so the message is held in memory. */
const MAX_EDDSA_MESSAGE_BYTES = 2 ** 30;
/** FIPS 204 §5.2. */
const MAX_CONTEXT_BYTES = 255;

/** Gives the standard name of the hash function of --hash, or of another flag. */
export function hashName(written: string, flag = '--hash'): string {
  const squeezed = (name: string): string =>
    name
      .toUpperCase()
      .replace(/^SHA2-/, 'SHA')
      .replace(/[-_]/g, '');
  const name = HASHES.find((each) => squeezed(each) === squeezed(written));
  if (name) return name;
  const known = HASHES.map((each) => each.toLowerCase().replace('sha-', 'sha')).join(', ');
  throw new UsageError(`${flag}: "${written}" is not one of ${known}`);
}

/** Chooses the key agreement that suits a key. */
export function agreementFor(key: Key): KeyAgreement {
  const family = key.getAlgorithm();
  if (family === 'EC' || family === 'XDH') return KeyAgreement.getInstance(family === 'EC' ? 'ECDH' : 'XDH');
  throw new UsageError(`this ${key} cannot agree on a secret: that needs an EC, X25519 or X448 key`);
}

/** Chooses the signature scheme that suits a key, as `sign` of @anycurve/spi does. */
export function schemeFor(key: Key, { hash, pss, format, context }: SchemeOptions, saltLength?: 'longest'): Signature {
  const params = context === undefined ? undefined : contextFor(key, context);
  return signatureFor(key, { hash: hash ? hashName(hash) : undefined, pss, format, saltLength, params });
}

function contextFor(key: Key, text: string): MLDSAParameterSpec {
  if (key.getAlgorithm() !== 'ML-DSA') throw new UsageError(`--context needs an ML-DSA key, not this ${key}`);
  const bytes = Buffer.from(text);
  if (bytes.length <= MAX_CONTEXT_BYTES) return new MLDSAParameterSpec(bytes);
  throw new UsageError(`--context: the text has ${bytes.length} bytes, and the most is ${MAX_CONTEXT_BYTES}`);
}

/** The schemes under which a signature may be good, which are those of `verify` of @anycurve/spi. */
export function verifiersFor(key: Key, options: SchemeOptions): Signature[] {
  const usual = schemeFor(key, options);
  return usual.getAlgorithm() === 'RSASSA-PSS' ? [usual, schemeFor(key, options, 'longest')] : [usual];
}

/** Streams a file into signers or verifiers that are ready for it. */
export async function feedMessage(shell: Shell, path: string, key: Key, signatures: Signature[]): Promise<void> {
  const limit = key.getAlgorithm() === 'EdDSA' ? MAX_EDDSA_MESSAGE_BYTES : Infinity;
  for await (const chunk of shell.inputs.stream(path, limit)) for (const each of signatures) each.update(chunk);
}
