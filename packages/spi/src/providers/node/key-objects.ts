// Keys reach OpenSSL as JWK wherever they can: its DER decoders take many times as long.
import { wiping } from '@anycurve/internal/bytes';
import {
  createPrivateKey,
  createPublicKey,
  type JsonWebKeyInput,
  type KeyObject,
  type JsonWebKey as NodeJwk,
} from 'node:crypto';
import { derivedFromKey } from '../../keys/derived.ts';
import { ECPublicKey, SoftwareECPrivateKey } from '../../keys/ec.ts';
import { SoftwareEdECPrivateKey } from '../../keys/edec.ts';
import { toBase64Url } from '../../keys/encoding/base64url.ts';
import { RawPublicKey } from '../../keys/raw.ts';
import { RSAPublicKey, SoftwareRSAPrivateKey } from '../../keys/rsa.ts';
import type { JsonWebKey } from '../../keys/specs/jwk.ts';
import { derivePortably, SoftwareXECPrivateKey } from '../../keys/xec.ts';
import { ecJwk, ecPrivateJwk, IANA_JWK_CURVES } from '../shared/codecs/ec.ts';
import { okpJwk } from '../shared/codecs/named.ts';
import { rsaJwk, rsaPrivateJwk } from '../shared/codecs/rsa.ts';
import { asBuffer } from './buffers.ts';

type Public = ECPublicKey | RawPublicKey | RSAPublicKey;
type Private = SoftwareECPrivateKey | SoftwareXECPrivateKey | SoftwareEdECPrivateKey | SoftwareRSAPrivateKey;

/**
 * Node 24 throws and catches four errors to find that a JWK is not one of its own keys. Their stack traces would cost
 * as much as a key agreement, so none are taken. `Reflect.set` does not throw where `Error` is frozen.
 */
function importJwk(create: (input: JsonWebKeyInput) => KeyObject, jwk: JsonWebKey): KeyObject {
  const { stackTraceLimit } = Error;
  Reflect.set(Error, 'stackTraceLimit', 0);
  try {
    return create({ key: jwk as NodeJwk, format: 'jwk' });
  } finally {
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  }
}

/** Node knows IANA's names for curves, and not those of Brainpool. */
function nodeReadsJwkOf(key: ECPublicKey | SoftwareECPrivateKey): boolean {
  return IANA_JWK_CURVES.includes(key.getParams().name as string);
}

/** OpenSSL's form of a public key. */
export const nativePublicKey = /* @__PURE__ */ derivedFromKey((key: Public): KeyObject => {
  if (key instanceof RawPublicKey) return importJwk(createPublicKey, okpJwk(key));
  if (key instanceof RSAPublicKey) return importJwk(createPublicKey, rsaJwk(key));
  if (nodeReadsJwkOf(key)) return importJwk(createPublicKey, ecJwk(key));
  // Written afresh, not as it was read: OpenSSL takes two OIDs of one curve for two curves.
  return createPublicKey({ key: asBuffer(new ECPublicKey(key.getW()).getEncoded()), format: 'der', type: 'spki' });
});

/** OpenSSL computes the public key itself, so it is computed here only for a Node that insists on being given it. */
function importXdhKey(key: SoftwareXECPrivateKey): KeyObject {
  const jwk = { kty: 'OKP', crv: key.getParams().getName(), d: wiping(key.getScalar(), toBase64Url) };
  try {
    return importJwk(createPrivateKey, { x: '', ...jwk });
  } catch {
    return importJwk(createPrivateKey, { x: toBase64Url(derivePortably(key)), ...jwk });
  }
}

/** OpenSSL's form of a private key. After `destroy`, OpenSSL wipes it when it is collected. */
export const nativePrivateKey = /* @__PURE__ */ derivedFromKey((key: Private): KeyObject => {
  if (key instanceof SoftwareRSAPrivateKey) return importJwk(createPrivateKey, rsaPrivateJwk(key));
  if (key instanceof SoftwareXECPrivateKey) return importXdhKey(key);
  if (key instanceof SoftwareEdECPrivateKey)
    return importJwk(createPrivateKey, okpJwk(key.getPublicKey(), key.getBytes()));
  if (nodeReadsJwkOf(key)) return importJwk(createPrivateKey, ecPrivateJwk(key));
  return wiping(new SoftwareECPrivateKey(key.scalar).getEncoded(), (bytes) =>
    createPrivateKey({ key: asBuffer(bytes), format: 'der', type: 'pkcs8' }),
  );
});
