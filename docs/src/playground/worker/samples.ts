import { endEntityExtensions, KeyStore } from '@anycurve/x509';
import type { SampleName, Subject } from '../protocol.ts';
import { type Identity, issue, newAuthority } from './authority.ts';
import { randomCurve } from './random-curve.ts';

const STORE_PASSWORD = 'playground';

const SAMPLES: Record<SampleName, () => Subject> = {
  chain: () => ({
    contents: server()
      .chain.map((certificate) => certificate.toPem())
      .join(''),
  }),
  store() {
    const { key, chain } = server();
    const store = new KeyStore();
    store.setKeyEntry('server', key, chain);
    // Few iterations, since this store protects nothing.
    const contents = store.store({ format: 'PKCS#12', password: STORE_PASSWORD, iterations: 10_000 });
    return { contents, password: STORE_PASSWORD };
  },
  curve() {
    const { p, a, b, generator, order, cofactor } = randomCurve();
    const inHex = (_: string, value: unknown): unknown =>
      typeof value === 'bigint' ? `0x${value.toString(16)}` : value;
    return { contents: JSON.stringify({ p, a, b, generator, order, cofactor }, inHex, 2) };
  },
  weak: () => ({ contents: 'brainpoolP160r1' }),
};

function server(): Identity {
  return issue('CN=example.com', endEntityExtensions({ hosts: ['example.com', 'www.example.com'] }), newAuthority());
}

/** Makes a sample, with fresh keys. */
export function sample(name: SampleName): Subject {
  return SAMPLES[name]();
}
