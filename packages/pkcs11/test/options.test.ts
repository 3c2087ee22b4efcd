import { ECParameterSpec, IllegalArgumentError } from '@anycurve/spi';
import { describe, expect, it } from 'vitest';
import * as pkcs11 from '../src/index.ts';
import { failureOf } from './tokens.ts';

// It names no module, so a call that gets past its options fails with MODULE_NOT_FOUND.
const URI = 'pkcs11:object=a';
const P256 = ECParameterSpec.named('P-256');

const CALLS = {
  openToken: (options) => pkcs11.openToken(URI, options),
  openKey: (options) => pkcs11.openKey(URI, options),
  openPublicKey: (options) => pkcs11.openPublicKey(URI, options),
  openCertificates: (options) => pkcs11.openCertificates(URI, options),
  listTokens: (options) => pkcs11.listTokens(URI, options),
  generateKey: (options) => pkcs11.generateKey(URI, P256, options),
};

describe('options', () => {
  it.each(Object.entries(CALLS))(
    'of %s are refused if they are no object, but may have other members',
    async (_, call) => {
      for (const wrong of ['1234', null]) {
        const error = await failureOf(call(wrong));
        expect(error).toBeInstanceOf(IllegalArgumentError);
        expect(error.message).not.toContain('1234');
      }
      expect((await failureOf(call({ pin: '1234', ofTheCaller: 1 }))).code).toBe('MODULE_NOT_FOUND');
    },
  );

  it('of a new key are refused likewise', () => {
    for (const wrong of ['a', null, undefined]) {
      expect(() => new pkcs11.TokenKeyParameterSpec(P256, wrong as never)).toThrow(IllegalArgumentError);
    }
  });
});
