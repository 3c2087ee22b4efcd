import type { ScryptOpts } from '@noble/hashes/scrypt.js';
import { nobleScrypt } from '#deferred';
import type { ScryptParameterSpec } from '../../api/kdf-password-specs.ts';
import { MAX_SCRYPT_BYTES } from '../../api/kdf-password-specs.ts';
import type { ScryptPrimitives } from '../shared/primitives.ts';

function scryptOptions({ cost, length }: ScryptParameterSpec): ScryptOpts {
  return { ...cost, dkLen: length, maxmem: MAX_SCRYPT_BYTES };
}

/** scrypt by `@noble/hashes`. */
export const portableScrypt: ScryptPrimitives = {
  scrypt: (password, spec) => nobleScrypt().scrypt(password, spec.salt, scryptOptions(spec)),
  scryptAsync: (password, spec) => nobleScrypt().scryptAsync(password, spec.salt, scryptOptions(spec)),
};
