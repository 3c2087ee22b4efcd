import { portableAead } from '../providers/portable/ciphers.ts';
import { AeadEngine } from '../providers/shared/engines/aead.ts';
import { type AlgorithmFamily, defineFamily } from '../providers/shared/family.ts';

/** `AES/GCM/NoPadding`. */
export const aesGcm: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'aesGcm',
  offers: {
    Cipher: (native) => [['AES/GCM/NoPadding', () => new AeadEngine(native?.ciphers ?? portableAead, 'AES-GCM')]],
  },
});
