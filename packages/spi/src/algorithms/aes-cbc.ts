import { portableAesBlocks } from '../providers/portable/ciphers.ts';
import { aesOn } from '../providers/shared/engines/aes.ts';
import { BlockEngine } from '../providers/shared/engines/block-modes.ts';
import { type AlgorithmFamily, defineFamily } from '../providers/shared/family.ts';

/** `AES/CBC` and `AES/ECB`, with `PKCS5Padding` or `NoPadding`. */
export const aesCbc: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'aesCbc',
  offers: {
    Cipher(native) {
      const aes = aesOn(native?.ciphers ?? portableAesBlocks);
      return [
        ['AES/CBC/PKCS5Padding', () => new BlockEngine(aes, 'CBC', 'PKCS5Padding')],
        ['AES/CBC/NoPadding', () => new BlockEngine(aes, 'CBC', 'NoPadding')],
        ['AES/ECB/PKCS5Padding', () => new BlockEngine(aes, 'ECB', 'PKCS5Padding')],
        ['AES/ECB/NoPadding', () => new BlockEngine(aes, 'ECB', 'NoPadding')],
      ];
    },
  },
});
