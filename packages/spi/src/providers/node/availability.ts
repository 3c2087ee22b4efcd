// What this node:crypto can really do. Electron builds it on BoringSSL, which lacks ChaCha20-Poly1305, SHA-3, X448 and
// Ed448, and OpenSSL in FIPS mode lists algorithms that it then refuses. So each is tried once, when it is first wanted.
import { perPlatform } from '@anycurve/internal/wasm';
import { createCipheriv, createHash, createPublicKey, getCurves, scryptSync } from 'node:crypto';
import { type DigestInfo, DIGESTS } from '../../registry/names.ts';

/** OpenSSL's name for a hash function. */
export function opensslName({ infix }: DigestInfo): string {
  return infix.includes('/') ? infix.replace('/', '-') : infix;
}

const zeros = (length: number): Buffer => Buffer.alloc(length);

function importRawKey(crv: string, length: number): unknown {
  return createPublicKey({ key: { kty: 'OKP', crv, x: zeros(length).toString('base64url') }, format: 'jwk' });
}

/** For each primitive, something that throws where it is missing. */
const TRIALS: Record<string, (() => unknown) | undefined> = {
  ...Object.fromEntries(DIGESTS.map((digest) => [digest.name, () => createHash(opensslName(digest))])),
  'ChaCha20-Poly1305': () => createCipheriv('chacha20-poly1305', zeros(32), zeros(12), { authTagLength: 16 }),
  scrypt: () => scryptSync('', '', 1, { N: 2, r: 1, p: 1 }),
  X25519: () => importRawKey('X25519', 32),
  X448: () => importRawKey('X448', 56),
  Ed25519: () => importRawKey('Ed25519', 32),
  Ed448: () => importRawKey('Ed448', 57),
};

function passes(trial: () => unknown): boolean {
  try {
    trial();
    return true;
  } catch {
    return false;
  }
}

/** A process that starts from a snapshot may have another OpenSSL configuration, and so asks again. */
const answers = perPlatform(() => new Map<string, boolean>());

/** Takes the standard name of a hash, a cipher or a key's parameters, or OpenSSL's name for a Weierstrass curve. */
export function hasPrimitive(name: string): boolean {
  let answer = answers().get(name);
  if (answer === undefined) {
    const trial = TRIALS[name];
    answers().set(name, (answer = trial === undefined ? getCurves().includes(name) : passes(trial)));
  }
  return answer;
}
