import { concat, EMPTY, wiping } from '@anycurve/internal/bytes';
import { type HKDFExpansion, type HKDFExtraction, HKDFParameterSpec } from '../../../api/kdf-hkdf-spec.ts';
import type { KDFParameterSpec } from '../../../api/kdf-specs.ts';
import { copyWhatFits } from '../../../base/bytes.ts';
import { InvalidAlgorithmParameterError } from '../../../base/errors.ts';
import { SecretKey } from '../../../keys/key.ts';
import { encodingOf } from '../../../keys/requirements.ts';
import { withKeyBytes } from '../own-keys.ts';
import { HashKdfEngine } from './hash-kdf.ts';

/** The counter of HKDF-Expand is one byte. */
const MAX_BLOCKS = 255;

function join(keys: readonly SecretKey[]): Uint8Array {
  const parts = keys.map(encodingOf);
  const joined = concat(parts);
  for (const part of parts) part.fill(0);
  return joined;
}

/** HKDF (RFC 5869). */
export class HkdfEngine extends HashKdfEngine {
  override engineDeriveData(spec: KDFParameterSpec): Uint8Array {
    if (!(spec instanceof HKDFParameterSpec))
      throw new InvalidAlgorithmParameterError('HKDF needs an HKDFParameterSpec');
    const { source, expansion } = spec;
    const finish = (prk: Uint8Array): Uint8Array => (expansion ? this.#expand(prk, expansion) : prk.slice());
    return source instanceof SecretKey ? withKeyBytes(source, finish) : wiping(this.#extract(source), finish);
  }

  // §2.2. HMAC pads its key with zeros, so no salt is the same as the RFC's string of zeros.
  #extract({ ikms, salts }: HKDFExtraction): Uint8Array {
    return wiping(join(salts), (salt) => wiping(join(ikms), (ikm) => this.hashes.hmacOf(this.digest, salt, [ikm])));
  }

  // §2.3
  #expand(prk: Uint8Array, { info, length }: HKDFExpansion): Uint8Array {
    const { name, length: blockLength } = this.digest;
    if (prk.length < blockLength) {
      throw new InvalidAlgorithmParameterError(`HKDF with ${name} expands a key of at least ${blockLength} bytes`);
    }
    if (length > MAX_BLOCKS * blockLength) {
      throw new InvalidAlgorithmParameterError(`HKDF with ${name} gives at most ${MAX_BLOCKS * blockLength} bytes`);
    }
    // A key schedule asks for one whole block, a dozen times over.
    if (length === blockLength) return this.hashes.hmacOf(this.digest, prk, [info, Uint8Array.of(1)]);
    const output = new Uint8Array(length);
    let block: Uint8Array = EMPTY;
    for (let offset = 0, counter = 1; offset < length; offset += blockLength, counter++) {
      block = wiping(block, (previous) =>
        this.hashes.hmacOf(this.digest, prk, [previous, info, Uint8Array.of(counter)]),
      );
      copyWhatFits(block, output, offset);
    }
    block.fill(0);
    return output;
  }
}
