// Keys reach OpenSSL as JWK wherever they can: its DER decoders take many times as long.
import { wiping } from '@anycurve/internal/bytes';
import { createPrivateKey, createPublicKey, type KeyObject, type JsonWebKey as NodeJwk } from 'node:crypto';
import { derivedFromKey } from '../../keys/derived.ts';
import { ECPublicKey, SoftwareECPrivateKey } from '../../keys/ec.ts';
import { SoftwareEdECPrivateKey } from '../../keys/edec.ts';
import { toBase64Url } from '../../keys/encoding/base64url.ts';
import { RawPublicKey } from '../../keys/raw.ts';
import { RSAPublicKey, SoftwareRSAPrivateKey } from '../../keys/rsa.ts';
import type { JsonWebKey } from '../../keys/specs/jwk.ts';
import { derivePortably, SoftwareXECPrivateKey } from '../../keys/xec.ts';
import { ecJwk, ecPrivateJwk, hasJwkName } from '../shared/codecs/ec.ts';
import { okpJwk } from '../shared/codecs/named.ts';
import { rsaJwk, rsaPrivateJwk } from '../shared/codecs/rsa.ts';

type Public = ECPublicKey | RawPublicKey | RSAPublicKey;
type Private = SoftwareECPrivateKey | SoftwareXECPrivateKey | SoftwareEdECPrivateKey | SoftwareRSAPrivateKey;

function asJwk(jwk: JsonWebKey): { key: NodeJwk; format: 'jwk' } {
  return { key: jwk as NodeJwk, format: 'jwk' };
}

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** OpenSSL's form of a public key. */
export const nativePublicKey = /* @__PURE__ */ derivedFromKey((key: Public): KeyObject => {
  if (key instanceof RawPublicKey) return createPublicKey(asJwk(okpJwk(key)));
  if (key instanceof RSAPublicKey) return createPublicKey(asJwk(rsaJwk(key)));
  if (hasJwkName(key.getParams())) return createPublicKey(asJwk(ecJwk(key)));
  // Written afresh, not as it was read: OpenSSL takes two OIDs of one curve for two curves.
  return createPublicKey({ key: asBuffer(new ECPublicKey(key.getW()).getEncoded()), format: 'der', type: 'spki' });
});

/** OpenSSL computes the public key itself, so it is computed here only for a Node that insists on being given it. */
function importXdhKey(key: SoftwareXECPrivateKey): KeyObject {
  const jwk = { kty: 'OKP', crv: key.getParams().getName(), d: wiping(key.getScalar(), toBase64Url) };
  try {
    return createPrivateKey(asJwk({ ...jwk, x: '' }));
  } catch {
    return createPrivateKey(asJwk({ ...jwk, x: toBase64Url(derivePortably(key)) }));
  }
}

/** OpenSSL's form of a private key. After `destroy`, OpenSSL wipes it when it is collected. */
export const nativePrivateKey = /* @__PURE__ */ derivedFromKey((key: Private): KeyObject => {
  if (key instanceof SoftwareRSAPrivateKey) return createPrivateKey(asJwk(rsaPrivateJwk(key)));
  if (key instanceof SoftwareXECPrivateKey) return importXdhKey(key);
  if (key instanceof SoftwareEdECPrivateKey) return createPrivateKey(asJwk(okpJwk(key.getPublicKey(), key.getBytes())));
  if (hasJwkName(key.getParams())) return createPrivateKey(asJwk(ecPrivateJwk(key)));
  return wiping(new SoftwareECPrivateKey(key.scalar).getEncoded(), (bytes) =>
    createPrivateKey({ key: asBuffer(bytes), format: 'der', type: 'pkcs8' }),
  );
});
