import { der, DerReader, LENIENT } from '@anycurve/der';
import { InvalidAlgorithmParameterError } from '../../base/errors.ts';
import { MGF1ParameterSpec, pssDigest, PSSParameterSpec } from '../../parameters/pss.ts';

/** RFC 4055 §2.2. */
const MGF1 = '1.2.840.113549.1.1.8';
// The defaults of RSASSA-PSS-params, which DER leaves out.
const DEFAULT_DIGEST = 'SHA-1';
const DEFAULT_SALT_BYTES = 20;

function readDigest(reader: DerReader): string {
  return reader.sequence((fields) => {
    const oid = fields.oid();
    if (!fields.done) fields.null();
    return oid;
  });
}

function readMaskDigest(reader: DerReader): string {
  return reader.sequence((fields) => {
    if (fields.oid() === MGF1) return readDigest(fields);
    throw new InvalidAlgorithmParameterError('RSASSA-PSS supports only the mask generation function MGF1');
  });
}

/** Reads RSASSA-PSS-params (RFC 4055 §3.1). */
export function decodePssParameters(bytes: Uint8Array): PSSParameterSpec {
  return DerReader.parseSequence(
    bytes,
    (fields) => {
      const digest = fields.optionalExplicit(0, readDigest) ?? DEFAULT_DIGEST;
      const mask = new MGF1ParameterSpec(fields.optionalExplicit(1, readMaskDigest) ?? DEFAULT_DIGEST);
      const saltLength = fields.optionalExplicit(2, (inner) => inner.smallInteger()) ?? DEFAULT_SALT_BYTES;
      const trailerField = fields.optionalExplicit(3, (inner) => inner.smallInteger());
      return new PSSParameterSpec(digest, 'MGF1', mask, saltLength, trailerField);
    },
    LENIENT,
  );
}

/** Writes RSASSA-PSS-params. */
export function encodePssParameters(spec: PSSParameterSpec): Uint8Array {
  const identify = (name: string): Uint8Array => der.sequence(der.oid(pssDigest(name).oid), der.nullValue());
  const digest = spec.getDigestAlgorithm();
  const mask = spec.getMGFParameters().getDigestAlgorithm();
  return der.sequence(
    digest !== DEFAULT_DIGEST && der.explicit(0, identify(digest)),
    mask !== DEFAULT_DIGEST && der.explicit(1, der.sequence(der.oid(MGF1), identify(mask))),
    spec.getSaltLength() !== DEFAULT_SALT_BYTES && der.explicit(2, der.integer(spec.getSaltLength())),
  );
}
