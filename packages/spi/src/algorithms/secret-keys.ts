import { type KeySizes, SecretKeyGenerator } from '../providers/shared/engines/secret-keys.ts';
import { type AlgorithmFamily, defineFamily, type Offer } from '../providers/shared/family.ts';
import { DIGESTS } from '../registry/names.ts';

function offer(algorithm: string, sizes: KeySizes): Offer<'KeyGenerator'> {
  return [algorithm, () => new SecretKeyGenerator(algorithm, sizes)];
}

/** `KeyGenerator`, for AES, ChaCha20 and each HMAC. An HMAC key has at least the 112 bits of SP 800-131A. */
export const secretKeys: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'secretKeys',
  offers: {
    KeyGenerator: () => [
      offer('AES', { usual: 256, least: 128, most: 256, step: 64 }),
      offer('ChaCha20', { usual: 256, least: 256, most: 256, step: 256 }),
      ...DIGESTS.map(({ infix, length }) =>
        offer(`Hmac${infix}`, { usual: 8 * length, least: 112, most: 8192, step: 8 }),
      ),
    ],
  },
});
