import { DerReader, LENIENT, Tag } from '@anycurve/der';
import { InvalidKeySpecError } from '../../../base/errors.ts';
import { DSAPublicKey } from '../../../keys/dsa.ts';
import type { KeyInfo } from '../../../keys/encoding/key-info.ts';
import type { Key } from '../../../keys/key.ts';
import { DSAParameterSpec } from '../../../parameters/dsa.ts';
import type { KeyCodec, SpecMaker } from './engine.ts';

function readParameters(fields: DerReader): DSAParameterSpec {
  return new DSAParameterSpec(fields.unsignedInteger(), fields.unsignedInteger(), fields.unsignedInteger());
}

/** DSA public keys (RFC 3279 §2.3.2). */
export class DsaKeyCodec implements KeyCodec {
  readonly kinds = ['DSA'];

  decodePublic({ parameters, key }: KeyInfo): DSAPublicKey {
    // Parameters that are inherited should be absent, but some write NULL.
    const isInherited = parameters === undefined || parameters[0] === Tag.NULL;
    const params = isInherited ? null : DerReader.parseSequence(parameters, readParameters, LENIENT);
    const y = DerReader.parse(key, (reader) => reader.unsignedInteger(), LENIENT);
    return new DSAPublicKey(y, params);
  }

  decodePrivate(): never {
    throw new InvalidKeySpecError('DSA private keys are not supported: DSA only verifies');
  }

  publicFromSpec(): undefined {}

  privateFromSpec(): undefined {}

  specsOf(key: Key): SpecMaker[] | undefined {
    return key instanceof DSAPublicKey ? [] : undefined;
  }
}
