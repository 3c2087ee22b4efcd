import { portableCmac } from '../providers/portable/ciphers.ts';
import { AES_BLOCK_BYTES, checkAesKey } from '../providers/shared/engines/aes.ts';
import { MacEngine } from '../providers/shared/engines/digests.ts';
import { type AlgorithmFamily, defineFamily } from '../providers/shared/family.ts';

/** `AESCMAC`. */
export const aesCmac: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'aesCmac',
  offers: {
    Mac(native) {
      const ciphers = native?.ciphers ?? portableCmac;
      return [['AESCMAC', () => new MacEngine(AES_BLOCK_BYTES, ciphers.cmac, checkAesKey)]];
    },
  },
});
