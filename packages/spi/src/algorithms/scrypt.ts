import { ScryptParameterSpec } from '../api/kdf-password-specs.ts';
import { portableScrypt } from '../providers/portable/scrypt.ts';
import { PasswordKdfEngine } from '../providers/shared/engines/password-kdf.ts';
import { type AlgorithmFamily, defineFamily } from '../providers/shared/family.ts';

/** `scrypt`. */
export const scrypt: AlgorithmFamily = /* @__PURE__ */ defineFamily({
  name: 'scrypt',
  offers: {
    KDF(native) {
      const primitives = native?.hashes ?? portableScrypt;
      return [
        [
          'scrypt',
          () => new PasswordKdfEngine(ScryptParameterSpec, primitives.scrypt, primitives.scryptAsync),
          'scrypt',
        ],
      ];
    },
  },
});
