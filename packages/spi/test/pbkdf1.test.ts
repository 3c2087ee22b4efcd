import { createHash } from 'node:crypto';
import { toHex, utf8 } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import {
  InvalidAlgorithmParameterError,
  KDF,
  PBKDF1ParameterSpec,
  PBKDF2ParameterSpec,
  Security,
} from '../src/index.ts';

const salt = utf8('saltsalt');

describe.each(Security.getProviders().filter((provider) => provider.getService('KDF', 'PBKDF1WithSHA1')))(
  'PBKDF1 of %s',
  (provider) => {
    it.each(['MD5', 'SHA1', 'SHA224', 'SHA256', 'SHA384', 'SHA512', 'SHA512/256'])(
      'iterates %s as Node does',
      (hash) => {
        const kdf = KDF.getInstance(`PBKDF1With${hash}`, provider);
        let expected = Buffer.from('passwordsaltsalt');
        for (let iterations = 1; iterations < 5; iterations++) {
          expected = createHash(hash.replace('/', '-')).update(expected).digest();
          expect(toHex(kdf.deriveData(new PBKDF1ParameterSpec('password', salt, iterations, 16)))).toBe(
            expected.toString('hex', 0, 16),
          );
        }
      },
    );

    it('refuses more bytes than one hash, and the spec of another derivation', () => {
      for (const spec of [new PBKDF1ParameterSpec('', salt, 1, 21), new PBKDF2ParameterSpec('', salt, 1, 20)]) {
        expect(() => KDF.getInstance('PBKDF1WithSHA1', provider).deriveData(spec)).toThrow(
          InvalidAlgorithmParameterError,
        );
      }
    });
  },
);
