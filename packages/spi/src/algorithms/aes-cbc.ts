import { portableAesBlocks } from '../providers/portable/ciphers.ts';
import { AesBlockEngine } from '../providers/shared/engines/aes.ts';
import { type AlgorithmFamily, defineFamily } from '../providers/shared/family.ts';

/** `AES/CBC` and `AES/ECB`, with `PKCS5Padding` or `NoPadding`. */
export const aesCbc: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'aesCbc',
  offers: {
    Cipher(native) {
      const ciphers = native?.ciphers ?? portableAesBlocks;
      return [
        ['AES/CBC/PKCS5Padding', () => new AesBlockEngine(ciphers, 'CBC', 'PKCS5Padding')],
        ['AES/CBC/NoPadding', () => new AesBlockEngine(ciphers, 'CBC', 'NoPadding')],
        ['AES/ECB/PKCS5Padding', () => new AesBlockEngine(ciphers, 'ECB', 'PKCS5Padding')],
        ['AES/ECB/NoPadding', () => new AesBlockEngine(ciphers, 'ECB', 'NoPadding')],
      ];
    },
  },
});
