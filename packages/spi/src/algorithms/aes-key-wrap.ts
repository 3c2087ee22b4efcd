import { portableAesBlocks } from '../providers/portable/ciphers.ts';
import { KeyWrapEngine } from '../providers/shared/engines/key-wrap.ts';
import { type AlgorithmFamily, defineFamily } from '../providers/shared/family.ts';

/** `AES/KW/NoPadding` and `AES/KWP/NoPadding`. */
export const aesKeyWrap: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'aesKeyWrap',
  offers: {
    Cipher: (native) => [
      ['AES/KW/NoPadding', () => new KeyWrapEngine(native?.ciphers ?? portableAesBlocks, 'KW')],
      ['AES/KWP/NoPadding', () => new KeyWrapEngine(native?.ciphers ?? portableAesBlocks, 'KWP')],
    ],
  },
});
