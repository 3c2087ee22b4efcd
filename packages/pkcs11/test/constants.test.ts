import { readFileSync } from 'node:fs';
import { describeWith, file } from '@anycurve/testing';
import { expect, it } from 'vitest';
import * as constants from '../src/cryptoki/constants.ts';
import { FUNCTIONS } from '../src/cryptoki/functions.ts';
import { CKR } from '../src/cryptoki/return-values.ts';

const read = (name: string) => readFileSync(`/usr/include/nss/${name}`, 'utf8').replace(/\/\*.*?\*\//gs, '');

describeWith([file('/usr/include/nss/pkcs11t.h')], "NSS's copy of the PKCS#11 headers", () => {
  it('has the same constants', () => {
    const defined = new Map(
      [...(read('pkcs11t.h') + read('pkcs11n.h')).matchAll(/#define (CK\w+) +(0x[\da-f]+|\d+)/gi)].map(
        ([, name, value]) => [name, Number(value)],
      ),
    );
    const ours = Object.entries({ ...constants, CKR }).flatMap(([prefix, group]) =>
      Object.entries(group).map(([name, value]) => [`${prefix}_${name}`, value] as const),
    );
    // The headers are older than two of these names, and give the third as a sum.
    const comparable = ours.filter(([name]) => !/EXTENDED_MASTER_KEY_DERIVE_DH|AEAD_DECRYPT_FAILED/.test(name));
    expect(comparable.map(([name]) => [name, defined.get(name)])).toEqual(comparable);
  });

  it('has the functions in the same places, with the same kinds of parameter', () => {
    const declared = [...read('pkcs11f.h').matchAll(/CK_PKCS11_FUNCTION_INFO\((\w+)\)[^(]*\(([^)]*)\)/g)];
    const kindOf = (parameter: string) =>
      /_PTR|CK_NOTIFY/.test(parameter) ? 'void *' : /CK_BBOOL/.test(parameter) ? 'uint8' : 'ulong';
    const theirs = Object.fromEntries(
      declared.map(([, name, parameters], place) => [name, [place, ...parameters.split(',').map(kindOf)]]),
    );
    expect(theirs).toMatchObject(FUNCTIONS);
  });
});
