import { expect, it } from 'vitest';
import { Provider, Security } from '../src/index.ts';
import { createPortableProvider } from '../src/providers/portable/provider.ts';
import { refusal } from './support.ts';

const names = (provider: Provider) =>
  provider
    .getServices()
    .map(({ type, algorithm }) => `${type}.${algorithm}`)
    .sort();
const service = (algorithm: string, aliases?: string[]) =>
  ({ type: 'MessageDigest', algorithm, aliases, create: () => null }) as const;

it('lists the same services of a built-in provider, whichever have been asked for', () => {
  const used = createPortableProvider();
  expect(used.getService('Signature', '1.2.840.10045.4.3.2')!.algorithm).toBe('SHA256withECDSA');
  expect(names(used)).toEqual(names(createPortableProvider()));
  expect(names(used)).toEqual(expect.arrayContaining(['KEM.ML-KEM-768', 'Mac.AESCMAC']));
});

it('keeps a service that was put into a built-in provider before its first use', () => {
  const [provider, own] = [createPortableProvider(), service('SHA-256')];
  provider.putService(own);
  expect(provider.getService('MessageDigest', 'sha256')).toBe(own);
  expect(provider.getService('MessageDigest', 'SHA-1')).not.toBeNull();
});

it('drops the aliases of a service that is replaced', () => {
  const provider = new Provider('Test');
  provider.putService(service('Own', ['Alias']));
  provider.putService(service('Own'));
  expect(provider.getService('MessageDigest', 'Alias')).toBeNull();
  expect(provider.getServices()).toHaveLength(1);
});

it('filters the providers by a service', () => {
  const offering = (filter: string) => Security.getProviders(filter).map((provider) => provider.getName());
  expect(offering('KeyAgreement.ecdh')).toEqual(['Node', 'Anycurve']);
  expect(offering('KEM.ML-KEM')).toEqual(['Anycurve']);
  expect(offering('Mac.Unknown')).toEqual([]);
  expect(() => offering('ECDH')).toThrow(refusal('IllegalArgumentError'));
});

it('replaces a service whose name is spelt otherwise, but not one that has the name as an alias', () => {
  const provider = new Provider('Test');
  provider.putService(service('SHA-256', ['Alias']));
  provider.putService(service('sha256', ['Own']));
  provider.putService(service('Own'));
  expect(provider.getService('MessageDigest', 'Alias')).toBeNull();
  expect(names(provider)).toEqual(['MessageDigest.Own', 'MessageDigest.sha256']);
});

it.each([['Alias'], [7], [[7]]])('refuses the aliases %j, and keeps the service that it had', (aliases) => {
  const [provider, earlier] = [new Provider('Test'), service('Own')];
  provider.putService(earlier);
  expect(() => provider.putService(service('Own', aliases))).toThrow(refusal('IllegalArgumentError'));
  expect(provider.getServices()).toEqual([earlier]);
});
