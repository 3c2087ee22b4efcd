import { der } from '@anycurve/der';
import { describeWith, vectors } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { ID_AA, ID_PACE, readCardAccess, readDg14 } from '../src/files/security-infos.ts';
import { refusal, vector } from './support.ts';

describe('SecurityInfos', () => {
  const active = der.sequence(der.oid(ID_AA), der.integer(1), der.oid('0.4.0.127.0.7.1.1.4.1.3'));

  it('keep an entry that is not in its known form, and pass over the padding of the file', () => {
    const odd = der.sequence(der.oid(`${ID_PACE}.2.2`), der.nullValue());
    expect(readCardAccess(Uint8Array.of(...der.setOf([odd, active]), 0, 0))).toMatchObject([
      { kind: 'other', encoded: odd },
      { kind: 'activeAuthentication', version: 1, signatureAlgorithm: '0.4.0.127.0.7.1.1.4.1.3' },
    ]);
  });

  it('are refused when cut short, too many, or in another file', () => {
    expect(() => readCardAccess(der.setOf([active]).subarray(0, -1))).toThrow(refusal('MALFORMED', /EF.CardAccess/));
    expect(() => readCardAccess(der.setOf(Array(65).fill(active)))).toThrow(refusal('LIMIT_EXCEEDED'));
    expect(() => readDg14(der.setOf([active]))).toThrow(refusal('MALFORMED', /DG14.*6E/));
  });
});

describeWith([vectors('emrtd')], 'the SecurityInfos of the BSI', () => {
  it.each([
    ['bsi-eac/ecdh-EF.CardAccess', '2 3.2.2 4.2.2 3.2 6 8'],
    ['bsi-eac/dh-EF.CardAccess', '2 3.1.2 4.1.2 3.1 6 8'],
    ['card-access/old_testcard', '2 3.2.2 4.2.2 6 3.2 4.2'],
    ['card-access/new_testcard', '2 3.2.2 4.2.2 3.2 6'],
    ['card-access/ca3', '2 3.2.2 3.2.2 4.2.2 4.6.2 11.1.2.3 3.2 3.2 6 8'],
  ])('are listed for %s', (path, arcs) => {
    const expected = arcs.split(' ').map((arc) => `0.4.0.127.0.7.2.2.${arc}`);
    expect(readCardAccess(vector(path)).map(({ protocol }) => protocol)).toEqual(expected);
  });

  it('have their details', () => {
    expect(readCardAccess(vector('card-access/new_testcard'))).toMatchObject([
      { kind: 'terminalAuthentication', version: 2 },
      { kind: 'chipAuthentication', version: 2, keyId: 0x41 },
      { kind: 'pace', version: 2, parameterId: 13 },
      { kind: 'chipAuthenticationDomainParameters', keyId: 0x41 },
      { kind: 'other' },
    ]);
    expect(readCardAccess(vector('card-access/old_testcard'))[5].kind).toBe('paceDomainParameters');
    expect(readDg14(vector('bsi-tr03105-5/Datagroup14.bin'))[0]).toMatchObject({
      kind: 'chipAuthenticationPublicKey',
      publicKey: vector('bsi-tr03105-5/DG14_pk.bin'),
      keyId: undefined,
    });
  });
});
