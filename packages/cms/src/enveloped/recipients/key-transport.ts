// KeyTransRecipientInfo (RFC 5652 §6.2.1) with RSA-OAEP (RFC 3560).
import { der, type DerReader } from '@anycurve/der';
import { EMPTY } from '@anycurve/internal/bytes';
import { Cipher, MGF1ParameterSpec, OAEPParameterSpec, type PrivateKey, PSource, type PublicKey } from '@anycurve/spi';
import { type CertificateIdentifier, encodeIdentifier, readIdentifier } from '../../syntax/identifier.ts';
import { isBadCiphertext } from '../failure.ts';
import { findHash, type Hash, SHA1 } from '../hashes.ts';
import { call, type Steps } from '../steps.ts';
import { mayName, type Slot, unsupportedSlot } from './slot.ts';

/** RFC 8017 appendix C */
const OIDS = {
  pkcs1: '1.2.840.113549.1.1.1',
  oaep: '1.2.840.113549.1.1.7',
  mgf1: '1.2.840.113549.1.1.8',
  pSpecified: '1.2.840.113549.1.1.9',
};

const TRANSFORMATION = 'RSA/ECB/OAEPPadding';

const WHY_NOT_PKCS1 =
  'RSA with PKCS#1 v1.5 padding is refused, since whoever can tell whether such a decryption worked can decrypt and ' +
  'sign with the key: ask the sender for RSA-OAEP (in OpenSSL, -keyopt rsa_padding_mode:oaep)';

/** Encrypts the content's key to an RSA key. */
export function* writeKeyTransport(
  publicKey: PublicKey,
  identifier: CertificateIdentifier,
  hash: Hash,
  contentKey: Uint8Array,
): Steps<Uint8Array> {
  const cipher = Cipher.getInstance(TRANSFORMATION);
  cipher.init(Cipher.ENCRYPT_MODE, publicKey, OAEPParameterSpec.forDigest(hash.name));
  const encryptedKey = yield* finish(cipher, contentKey);
  const hashAlgorithm = der.sequence(der.oid(hash.oid), der.nullValue());
  const maskAlgorithm = der.sequence(der.oid(OIDS.mgf1), hashAlgorithm);
  // DER leaves out the defaults, which are SHA-1.
  const parameters = hash === SHA1 ? [] : [der.explicit(0, hashAlgorithm), der.explicit(1, maskAlgorithm)];
  return der.sequence(
    der.integer(identifier.type === 'issuerAndSerialNumber' ? 0 : 2),
    encodeIdentifier(identifier),
    der.sequence(der.oid(OIDS.oaep), der.sequenceOf(parameters)),
    der.octetString(encryptedKey),
  );
}

/** Reads the fields of a KeyTransRecipientInfo. */
export function readKeyTransport(fields: DerReader): Slot {
  fields.smallInteger();
  const identifier = readIdentifier(fields);
  const algorithm = fields.enter();
  const encryptedKey = fields.octetString();
  const oid = algorithm.oid();
  const parameters = oid === OIDS.oaep ? readOaep(algorithm) : undefined;
  const info = { type: 'keyTransport', identifier } as const;
  const fits: Slot['fits'] = ({ privateKey, certificate }) =>
    privateKey?.getAlgorithm() === 'RSA' && mayName(identifier, certificate);
  if (oid === OIDS.pkcs1) return unsupportedSlot({ ...info, algorithm: 'RSA PKCS#1 v1.5' }, fits, WHY_NOT_PKCS1);
  if (typeof parameters !== 'object') {
    return unsupportedSlot({ ...info, algorithm: parameters ? `RSA-OAEP with ${parameters}` : oid }, fits);
  }
  return {
    info: { ...info, algorithm: `RSA-OAEP with ${parameters}` },
    fits,
    *open({ privateKey }) {
      const cipher = Cipher.getInstance(TRANSFORMATION);
      cipher.init(Cipher.DECRYPT_MODE, privateKey as PrivateKey, parameters);
      try {
        return yield* finish(cipher, encryptedKey);
      } catch (error) {
        if (isBadCiphertext(error)) return undefined;
        throw error;
      }
    },
  };
}

/** Reads RSAES-OAEP-params (RFC 3560 §3). Of those that are not supported it gives the OID that is at fault. */
function readOaep(algorithm: DerReader): OAEPParameterSpec | string {
  if (algorithm.done) return OAEPParameterSpec.DEFAULT;
  const fields = algorithm.enter();
  const [hashFunction, maskFunction, source] = [0, 1, 2].map((n) =>
    fields.optionalExplicit(n, (inner) => inner.enter()),
  );
  fields.end();
  const [maskOid, sourceOid] = [maskFunction?.oid() ?? OIDS.mgf1, source?.oid() ?? OIDS.pSpecified];
  if (maskOid !== OIDS.mgf1) return maskOid;
  if (sourceOid !== OIDS.pSpecified) return sourceOid;
  const oids = [hashFunction?.oid() ?? SHA1.oid, maskFunction?.enter().oid() ?? SHA1.oid];
  const [hash, mask] = oids.map((oid) => findHash('oid', oid));
  if (!hash || !mask) return oids[hash ? 1 : 0];
  const label = new PSource(source?.octetString() ?? EMPTY);
  return new OAEPParameterSpec(hash.name, 'MGF1', new MGF1ParameterSpec(mask.name), label);
}

function finish(cipher: Cipher, input: Uint8Array): Steps<Uint8Array> {
  return call(
    () => cipher.doFinal(input),
    () => cipher.doFinalAsync(input),
  );
}
