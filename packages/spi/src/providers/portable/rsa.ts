import { residueRing } from '@anycurve/field';
import { derivedFromKey } from '../../keys/derived.ts';
import type { RSAPublicKey } from '../../keys/rsa.ts';
import { generateKey } from '../../rsa/generation.ts';
import type { RsaGenerationPrimitives, RsaPrimitives } from '../shared/primitives.ts';

/** How long an asynchronous key generation works before it lets other tasks run. */
const SLICE_MS = 20;

const ringOf = /* @__PURE__ */ derivedFromKey((key: RSAPublicKey) => residueRing(key.getModulus()));

/** New RSA keys on `@anycurve/field`. */
export const portableRsaGeneration: RsaGenerationPrimitives = {
  generate(bits, exponent, random) {
    const search = generateKey(bits, exponent, random);
    let step = search.next();
    while (!step.done) step = search.next();
    return step.value;
  },

  async generateAsync(bits, exponent, random) {
    const search = generateKey(bits, exponent, random);
    for (;;) {
      await new Promise((resolve) => setTimeout(resolve));
      for (const end = performance.now() + SLICE_MS; performance.now() < end;) {
        const step = search.next();
        if (step.done) return step.value;
      }
    }
  },
};

/** RSA on `@anycurve/field`. */
export const portableRsa: RsaPrimitives = {
  privateOperation: (key, input) => key.crt.apply(input),

  publicOperation(key, input) {
    const ring = ringOf(key);
    return ring.toBytes(ring.powerVartime(ring.fromBytes(input), key.getPublicExponent()));
  },
};
