// Inside a package, imports point one way too. The linter holds this table, type imports included.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

/** The folders and files in each `src`, from the bottom up. Each may import only those before it. */
const ORDER = {
  'packages/field': `errors.ts arguments.ts formula.ts backend.ts choice.ts integers.ts calculator.ts divsteps.ts
    primality.ts arena.ts power.ts reduce.ts square-root.ts bigint limb api machine.ts`,
  'packages/symmetric': `deferred errors.ts backend.ts machine arguments.ts digests.ts aead legacy aes chacha sha2
    warm-up.ts`,
  'packages/curves': `errors.ts inputs group parameters weierstrass curve.ts public-point.ts ecdh.ts ecdsa edwards montgomery
    schnorr.ts hash-to-curve`,
  'packages/spi': `deferred base rsa registry parameters keys api providers/shared providers/portable providers/legacy
    providers/node providers/webcrypto algorithms everyday hpke core.ts node pace webcrypto precompile`,
  'packages/x509': `errors.ts algorithms.ts limits.ts options.ts formats names extensions keys encryption signing
    certificates ocsp issuing path fetching stores editing files roots deferred node full-classes.ts
    index.ts core.ts internal.ts`,
  'packages/tls': `common codec algorithms messages crypto record session identity config handshake tls12 tls13 client
    server engine adapters node register register.ts index.ts core.ts`,
  'packages/jar': 'errors.ts limits.ts platform archive manifest signatures api',
  'packages/pkcs11': 'errors.ts options.ts cryptoki uri token keys store services api',
  'packages/cms': `errors.ts limits.ts options.ts oids.ts syntax container enveloped
    signed checks timestamp verification signing internal.ts`,
  'packages/emrtd':
    'errors.ts limits.ts tlv.ts mrz files trust channel access chip read verify specimen simulator node',
  'apps/cli':
    'shell certificates load keys describe documents messages stores convert issuing jars passport tls completion commands usage main.ts',
};

function zonesOf([folder, order]) {
  const source = join(import.meta.dirname, '..', folder, 'src');
  const names = [...new Set([...order.split(/\s+/), 'index.ts'])];
  const missing = readdirSync(source).find((entry) => !names.some((name) => name.split('/')[0] === entry));
  if (missing) throw new Error(`give ${folder}/src/${missing} its place in scripts/import-order.js`);
  return names.slice(0, -1).map((name, index) => ({
    target: join(source, name),
    from: names.slice(index + 1).map((above) => join(source, above)),
    message: `${name} may import only what stands before it in scripts/import-order.js.`,
  }));
}

/** The zones of the rule `no-restricted-paths`. */
export const ONE_WAY_ZONES = Object.entries(ORDER).flatMap(zonesOf);
