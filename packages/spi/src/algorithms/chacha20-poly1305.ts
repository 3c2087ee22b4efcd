import { portableAead } from '../providers/portable/ciphers.ts';
import { AeadEngine } from '../providers/shared/engines/aead.ts';
import { type AlgorithmFamily, defineFamily } from '../providers/shared/family.ts';

const NAME = 'ChaCha20-Poly1305';

/** `ChaCha20-Poly1305`. */
export const chacha20Poly1305: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'chacha20Poly1305',
  offers: {
    Cipher: (native) => [[NAME, () => new AeadEngine(native?.ciphers ?? portableAead, NAME), NAME]],
  },
});
