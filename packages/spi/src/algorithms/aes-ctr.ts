import { portableAesBlocks } from '../providers/portable/ciphers.ts';
import { aesOn } from '../providers/shared/engines/aes.ts';
import { BlockEngine } from '../providers/shared/engines/block-modes.ts';
import { type AlgorithmFamily, defineFamily } from '../providers/shared/family.ts';

/** `AES/CTR/NoPadding`. */
export const aesCtr: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'aesCtr',
  offers: {
    Cipher: (native) => [
      ['AES/CTR/NoPadding', () => new BlockEngine(aesOn(native?.ciphers ?? portableAesBlocks), 'CTR', 'NoPadding')],
    ],
  },
});
