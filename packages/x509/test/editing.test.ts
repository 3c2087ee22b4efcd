import { der, Tag } from '@anycurve/der';
import { fuzz, mutateDer, seededRandom } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { sealEncodedKey, withSeal } from '../src/encryption/encrypt.ts';
import { KeyStore, X509Error } from '../src/index.ts';
import { StoreFile } from '../src/internal.ts';
import { joinRecords, writeRecord } from '../src/stores/jks.ts';
import { PKCS12_OIDS as OIDS } from '../src/stores/pkcs12-format.ts';
import * as write from '../src/stores/pkcs12-write.ts';
import { dsaKey, forged, forgedPkcs12, forgedStore, ruined } from './odd-stores.ts';
import { certificatesOf, issue, issueCa, type Party, refusal } from './support.ts';

const password = 'secret';
const root = issueCa('CN=Root');
const ca = issueCa('CN=CA', root);
const [a, b] = ['CN=A', 'CN=B'].map((name) => issue(name, ca));

const open = (contents: Uint8Array, given = password) => new StoreFile(contents, { password: given });
const load = (contents: Uint8Array, given = password) => KeyStore.load(contents, { password: given, onSkip() {} });
const holds = (contents: Uint8Array, part: Uint8Array) => Buffer.from(contents).includes(Buffer.from(part));
const encodedKey = ({ keys }: Party) => keys.privateKey.getEncoded()!;
const keyEntry = (alias: string, ...chain: Party[]) =>
  ({ type: 'key', alias, key: chain[0].keys.privateKey, chain: certificatesOf(...chain) }) as const;
const trusted = (alias: string, { certificate }: Party) => ({ type: 'certificate', alias, certificate }) as const;
const subjects = (store: KeyStore, alias: string) =>
  store.getCertificateChain(alias)?.map(({ subject }) => `${subject}`);

function pkcs12Of(bags: Uint8Array[], ...parts: Uint8Array[]) {
  const content = der.sequence(write.data(der.sequenceOf(bags)), ...parts);
  return write.pfx(content, write.macData(content, password, 1));
}

function keyBags(alias: string, party: Party, id = 1, ...more: Uint8Array[]) {
  const attributes = [write.friendlyName(alias), write.localKeyId(Uint8Array.of(id)), ...more];
  return [write.bag(OIDS.keyBag, encodedKey(party), attributes), write.certificateBag(party.certificate, attributes)];
}

describe.each(['PKCS#12', 'JKS'] as const)('editing %s', (format) => {
  it('agrees with KeyStore over a run of random edits', () => {
    const random = seededRandom(format);
    const pick = <Value>(values: Value[]) => values[random(1)[0] % values.length];
    const model = new KeyStore().setCertificateEntry('w', root.certificate);
    let contents: Uint8Array = model.store({ password, format, iterations: 1 });
    const summary = (store: KeyStore) =>
      store
        .aliases()
        .sort()
        .map((alias) => [
          alias,
          `${store.getCertificate(alias)?.subject}`,
          subjects(store, alias),
          store.getKey(alias)?.getEncoded(),
        ]);
    const set = (entry: ReturnType<typeof keyEntry | typeof trusted>) =>
      entry.type === 'key'
        ? model.setKeyEntry(entry.alias, entry.key, entry.chain)
        : model.setCertificateEntry(entry.alias, entry.certificate);
    for (let step = 0; step < 80; step++) {
      const [alias, to] = [pick(['w', 'x', 'y', 'z']), pick(['w', 'x', 'y', 'z'])];
      const file = open(contents);
      if (!model.containsAlias(alias)) {
        const chain = pick([[a, ca, root], [b, ca, root], [ca, root], [root]]);
        const entry = pick([keyEntry(alias, ...chain), trusted(alias, chain[0])]);
        set(entry);
        contents = file.set(entry).contents;
      } else if (!model.containsAlias(to)) {
        if (model.isKeyEntry(alias)) model.setKeyEntry(to, model.getKey(alias)!, model.getCertificateChain(alias)!);
        else model.setCertificateEntry(to, model.getCertificate(alias)!);
        model.deleteEntry(alias);
        contents = file.rename(alias, to).contents;
      } else if (model.size > 1) {
        model.deleteEntry(alias);
        contents = file.delete(alias).contents;
      }
      expect(summary(load(contents)), `step ${step}`).toEqual(summary(model));
    }
  });

  it('keeps DSA keys, damaged certificates and keys with a password of their own', () => {
    const damaged = ruined(root.certificate);
    const file = forgedStore(format, password, [
      { alias: 'dsa', key: dsaKey(), chain: [b.certificate] },
      { alias: 'own', key: encodedKey(a), password: 'own', chain: [a.certificate] },
      { alias: 'bad', chain: [forged(damaged)] },
    ]);
    const { contents, lockedAliases } = open(open(file).rename('own', 'mine').contents).changePassword('new');
    expect([lockedAliases, holds(contents, damaged)]).toEqual([['mine'], true]);
    expect(load(contents, 'new').getKey('mine', 'own')?.equals(a.keys.privateKey)).toBe(true);
    expect(() => load(contents, 'new').getKey('dsa')).toThrow(refusal('UNSUPPORTED_ALGORITHM'));
  });

  it('deletes a key with its damaged certificate, and the last entry', () => {
    const file = forgedStore(format, password, [
      { alias: 'a', key: encodedKey(a), chain: [forged(ruined(a.certificate))] },
    ]);
    const { contents } = open(file).delete('a');
    expect(load(contents).size).toBe(0);
    expect(subjects(load(open(contents).set(keyEntry('b', b, ca)).contents), 'b')).toEqual(['CN=B', 'CN=CA']);
  });

  it('refuses a store in base64', () => {
    const text = Buffer.from(forgedStore(format, password, [{ alias: 'a', chain: [a.certificate] }])).toString(
      'base64',
    );
    expect(() => open(Buffer.from(text)).delete('a')).toThrow(refusal('UNSUPPORTED_FORMAT', 'base64'));
  });
});

describe('editing JKS', () => {
  it('keeps version 1', () => {
    const file = joinRecords([writeRecord(trusted('a', a), password, 1)], password, 1);
    const { contents } = open(file).set(keyEntry('b', b));
    expect([contents[7], load(contents).aliases()]).toEqual([1, ['a', 'b']]);
  });

  it('vouches for no file that it has not checked', () => {
    const file = new StoreFile(forgedStore('JKS', password, [{ alias: 'a', chain: [a.certificate] }]), {});
    expect(() => file.changePassword('new')).toThrow(refusal('PASSWORD_REQUIRED'));
    expect(() => file.delete('a')).toThrow(refusal('PASSWORD_REQUIRED'));
  });
});

describe('editing PKCS#12', () => {
  const attribute = der.sequence(der.oid('2.999.1'), der.setOf([der.string('kept')]));
  const unknown = write.bag('2.999.2', der.string('unknown'), [attribute]);
  const nested = pkcs12Of([
    write.bag(OIDS.safeContentsBag, der.sequence(...keyBags('a', a, 1, attribute), unknown), [attribute]),
  ]);

  it('keeps unknown bags and attributes, and their nesting', () => {
    const renamed = open(nested).rename('a', 'b').contents;
    expect(open(renamed).rename('b', 'a').contents).toEqual(nested);
    const { contents } = open(renamed).changePassword('new');
    expect(Buffer.from(contents).toString('latin1').match(/kept/g)).toHaveLength(4);
    expect([holds(contents, unknown), holds(contents, encodedKey(a))]).toEqual([true, false]);
  });

  it('keeps PBMAC1', () => {
    const file = forgedPkcs12(password, [{ alias: 'a', chain: [a.certificate] }]);
    const { contents } = open(file).rename('a', 'b');
    expect([load(contents).aliases(), holds(contents, der.oid(OIDS.pbmac1))]).toEqual([['b'], true]);
  });

  it('keeps a trusted certificate in the chain that has no other copy of it', () => {
    const file = pkcs12Of([
      ...keyBags('a', a),
      write.certificateBag(ca.certificate, [write.friendlyName('ca'), write.trustedUsage()]),
    ]);
    const store = load(open(file).delete('ca').contents);
    expect([store.aliases(), subjects(store, 'a')]).toEqual([['a'], ['CN=A', 'CN=CA']]);
  });

  it('tells apart two keys with one identifier', () => {
    const file = pkcs12Of([...keyBags('a', a), ...keyBags('b', a)]);
    expect(open(file).delete('a').contents.length).toBe(pkcs12Of(keyBags('b', a)).length);
    expect(holds(open(file).rename('b', 'c').contents, der.string('b', Tag.BMP_STRING))).toBe(false);
  });

  it('gives each of two keys with one identifier the certificate that has its alias, as Java does', () => {
    const file = pkcs12Of([...keyBags('a', a), ...keyBags('b', b)]);
    const chains = (store: KeyStore) => store.aliases().map((alias) => [alias, subjects(store, alias)]);
    expect(chains(load(file))).toEqual([
      ['a', ['CN=A']],
      ['b', ['CN=B']],
    ]);
    expect(open(file).delete('a').contents.length).toBe(pkcs12Of(keyBags('b', b)).length);
    expect(chains(load(open(file).rename('b', 'c').contents))[1]).toEqual(['c', ['CN=B']]);
  });

  it.each([
    ['whose certificate cannot be read', [forged(ruined(b.certificate))]],
    ['whose issuer cannot be read', [b.certificate, forged(ruined(ca.certificate))]],
    ['that is not known to have a certificate', []],
  ])('keeps the CAs of a deleted key beside a key %s', (_, chain) => {
    const file = forgedPkcs12(password, [
      { alias: 'ca', key: encodedKey(ca), chain: certificatesOf(issue('CN=Direct', root), root) },
      { alias: 'b', key: encodedKey(b), chain },
    ]);
    expect(holds(open(file).delete('ca').contents, root.certificate.der)).toBe(true);
  });

  it('puts nothing but a key under a new password', () => {
    const noKey = withSeal(password, 1, (seal) => sealEncodedKey(der.sequence(der.string('chance')), seal));
    const file = open(pkcs12Of([write.bag(OIDS.shroudedKeyBag, noKey, [write.friendlyName('odd')])]));
    expect(() => file.changePassword('new')).toThrow(refusal('MALFORMED', '"odd" cannot be given'));
  });

  it('makes a store no slower to read with each key, and no quicker to guess with a new password', () => {
    const cost = (contents: Uint8Array, given = password) => {
      let total = 0;
      new StoreFile(contents, { password: given, onProgress: (iterations) => (total = iterations) }).close();
      return total;
    };
    const file = new KeyStore().setCertificateEntry('a', a.certificate).store({ password, iterations: 100_001 });
    expect(cost(open(file).set(keyEntry('b', b)).contents)).toBe(200_002);
    expect(cost(open(file).changePassword('new').contents, 'new')).toBe(200_002);
  });

  it("refuses to change another key's chain", () => {
    const renewed = issueCa('CN=CA', root, { keys: ca.keys });
    const file = pkcs12Of([
      ...keyBags('a', a),
      write.certificateBag(ca.certificate, [write.friendlyName('ca'), write.trustedUsage()]),
    ]);
    expect(() => open(file).set(keyEntry('b', b, renewed))).toThrow(refusal('INVALID_ARGUMENT', '"a" another chain'));
  });

  it('says when a new key gets an earlier certificate of its CA', () => {
    const file = open(pkcs12Of([...keyBags('a', a), write.certificateBag(ca.certificate, [])]));
    const chains = [ca, issueCa('CN=CA', root, { keys: ca.keys })].map((issuer) => file.set(keyEntry('b', b, issuer)));
    expect(chains.map(({ hasOtherChain }) => hasOtherChain)).toEqual([false, true]);
  });

  it('refuses a store with a part that stays shut', () => {
    const file = open(
      pkcs12Of(keyBags('a', a), der.sequence(der.oid('1.2.840.113549.1.7.3'), der.explicit(0, der.sequence()))),
    );
    expect(() => file.delete('a')).toThrow(refusal('UNSUPPORTED_FORMAT', 'cannot be opened'));
    expect(() => file.changePassword('new')).toThrow(refusal('UNSUPPORTED_FORMAT', 'cannot be opened'));
  });

  it('keeps a key under an unknown cipher, and so refuses a new password', () => {
    const sealed = der.sequence(der.sequence(der.oid('2.999.3')), der.octetString(new Uint8Array(16)));
    const file = open(pkcs12Of([write.bag(OIDS.shroudedKeyBag, sealed, [write.friendlyName('odd')])]));
    expect(holds(file.rename('odd', 'even').contents, sealed)).toBe(true);
    expect(() => file.changePassword('new')).toThrow(refusal('UNSUPPORTED_ALGORITHM', '"odd" cannot be given'));
  });

  it('takes a password that opens nothing in a store without a MAC to be wrong', () => {
    const sealed = withSeal(password, 1, (seal) => sealEncodedKey(encodedKey(a), seal));
    const key = write.bag(OIDS.shroudedKeyBag, sealed, [write.friendlyName('a')]);
    const file = write.pfx(der.sequence(write.data(der.sequence(key))), undefined);
    expect(() => open(file, 'wrong').changePassword('new')).toThrow(refusal('WRONG_PASSWORD'));
    expect(() => open(file, 'wrong').set(keyEntry('b', b))).toThrow(refusal('WRONG_PASSWORD'));
    const { contents } = open(file).set(keyEntry('b', b));
    expect(KeyStore.load(contents, { password, allowUnverified: true }).getKey('b')).toBeDefined();
  });
});

// Without a MAC, nothing stops a change before it is parsed.
fuzz('the editor of PKCS#12', {
  seeds: () => [der.sequence(...keyBags('a', a), ...keyBags('b', b, 2), write.certificateBag(ca.certificate, []))],
  run(input) {
    const file = new StoreFile(write.pfx(der.sequence(write.data(input)), undefined), { maxIterations: 5000 });
    return file.entries.flatMap(({ alias }) => [file.rename(alias, 'new'), file.delete(alias)]);
  },
  errors: [X509Error],
  mutate: mutateDer,
  runs: 300,
});
