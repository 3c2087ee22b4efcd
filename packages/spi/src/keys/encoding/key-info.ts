import { constructedTag, der, type DerOptions, DerReader, LENIENT, primitiveTag } from '@anycurve/der';
import { wiping } from '@anycurve/internal/bytes';
import { InvalidKeySpecError } from '../../base/errors.ts';
import { KEY_OIDS } from '../../registry/names.ts';

/** The name of a kind of key that has an OID of its own. */
export type KeyKind = keyof typeof KEY_OIDS;

/** What SubjectPublicKeyInfo (RFC 5280 §4.1) and PKCS#8 (RFC 5958 §2) wrap around a key. */
export interface KeyInfo {
  oid: string;
  /** The algorithm's parameters, as they came. */
  parameters: Uint8Array | undefined;
  key: Uint8Array;
  /** The public key that version 2 of PKCS#8 may add. */
  publicKey?: Uint8Array;
}

/** The standard name for the OID of a key, or else the OID. */
export function keyKindOf(oid: string): string {
  return Object.entries(KEY_OIDS).find(([, each]) => each === oid)?.[0] ?? oid;
}

function readAlgorithm(reader: DerReader): Pick<KeyInfo, 'oid' | 'parameters'> {
  return reader.sequence((fields) => ({ oid: fields.oid(), parameters: fields.done ? undefined : fields.element() }));
}

/** Reads exactly one SEQUENCE. Padding belongs to a file, not to an encoded key. */
function readWhole<Value>(bytes: Uint8Array, read: (fields: DerReader) => Value, options: DerOptions): Value {
  const reader = new DerReader(bytes, options);
  const value = reader.sequence(read);
  reader.end();
  return value;
}

/** Reads a SubjectPublicKeyInfo. The result shares memory with the input. */
export function decodePublicKeyInfo(bytes: Uint8Array): KeyInfo {
  return readWhole(bytes, (fields) => ({ ...readAlgorithm(fields), key: fields.bitStringBytes() }), LENIENT);
}

/** Reads PKCS#8, passing over any attributes. The result shares memory with the input. */
export function decodePrivateKeyInfo(bytes: Uint8Array, options: DerOptions = LENIENT): KeyInfo {
  return readWhole(
    bytes,
    (fields) => {
      if (fields.smallInteger() > 1) throw new InvalidKeySpecError('the PKCS#8 version is neither 1 nor 2');
      const info = { ...readAlgorithm(fields), key: fields.octetString() };
      if (fields.has(constructedTag(0))) fields.skip();
      // Some write the public key in an EXPLICIT [1]. That is how BER spells a BIT STRING in one piece, so it is read.
      return { ...info, publicKey: fields.done ? undefined : fields.bitStringBytes(primitiveTag(1)) };
    },
    options,
  );
}

/** Writes a SubjectPublicKeyInfo. */
export function encodePublicKeyInfo(kind: KeyKind, parameters: Uint8Array | undefined, key: Uint8Array): Uint8Array {
  return der.sequence(der.sequence(der.oid(KEY_OIDS[kind]), parameters), der.bitString(key));
}

/** Writes PKCS#8, and wipes `key`. */
export function encodePrivateKeyInfo(kind: KeyKind, parameters: Uint8Array | undefined, key: Uint8Array): Uint8Array {
  const algorithm = der.sequence(der.oid(KEY_OIDS[kind]), parameters);
  return wiping(wiping(key, der.octetString), (wrapped) => der.sequence(der.integer(0), algorithm, wrapped));
}
