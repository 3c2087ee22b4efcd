import { wiping } from '@anycurve/internal/bytes';
import type { KDFParameterSpec } from '../../../api/kdf-specs.ts';
import { X963KDFParameterSpec } from '../../../api/kdf-x963-spec.ts';
import { copyWhatFits } from '../../../base/bytes.ts';
import { InvalidAlgorithmParameterError } from '../../../base/errors.ts';
import { withKeyBytes } from '../own-keys.ts';
import { absorbAll } from '../primitives.ts';
import { HashKdfEngine } from './hash-kdf.ts';

/** The key derivation of ANSI X9.63 (SEC 1 §3.6.1): hashes of the secret, a counter from 1, and the shared info. */
export class X963KdfEngine extends HashKdfEngine {
  override engineDeriveData(spec: KDFParameterSpec): Uint8Array {
    if (!(spec instanceof X963KDFParameterSpec)) {
      throw new InvalidAlgorithmParameterError('the X9.63 KDF needs an X963KDFParameterSpec');
    }
    return withKeyBytes(spec.getKey(), (secret) => {
      const output = new Uint8Array(spec.length);
      for (let offset = 0, count = 1; offset < output.length; offset += this.digest.length, count++) {
        const counter = Uint8Array.of(count >> 24, count >> 16, count >> 8, count);
        const block = absorbAll(this.hashes.hash(this.digest), [secret, counter, spec.sharedInfo]);
        wiping(block, () => copyWhatFits(block, output, offset));
      }
      return output;
    });
  }
}
