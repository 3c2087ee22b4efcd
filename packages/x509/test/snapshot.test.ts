import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startFromSnapshot, temporaryFolder } from '@anycurve/testing';
import { expect, it } from 'vitest';
import { issueCa } from './support.ts';

const folder = temporaryFolder();

it('keeps neither random bytes nor the extra roots across a startup snapshot', () => {
  const path = join(folder, 'extra.pem');
  writeFileSync(path, issueCa('CN=Extra before').certificate.toPem());
  const program = `
    import { writeFileSync } from 'node:fs';
    import { KeyPairGenerator } from '@anycurve/spi';
    import { createCertificate, encryptPrivateKey, KeyStore } from '@anycurve/x509';
    import { defaultRoots } from '@anycurve/x509/node';

    const { publicKey, privateKey } = KeyPairGenerator.getInstance('EC').generateKeyPair();
    const store = new KeyStore().setKeyEntry('a', privateKey, []);
    const certify = (subject) =>
      createCertificate({ subject, publicKey, signingKey: privateKey, notAfter: new Date(Date.now() + 1e6) });
    function main() {
      process.env.NODE_EXTRA_CA_CERTS = ${JSON.stringify(path)};
      return {
        roots: [...defaultRoots()].map(({ subject }) => String(subject)).filter((name) => name.startsWith('CN=Extra')),
        random: [
          certify('CN=a').serialNumber,
          encryptPrivateKey(privateKey, 'a', { iterations: 1 }),
          store.store({ password: 'a', iterations: 1 }),
          store.store({ password: 'a', format: 'JKS' }),
        ].map(String),
      };
    }
    main();
    writeFileSync(${JSON.stringify(path)}, certify('CN=Extra after').toPem());`;
  const runs = startFromSnapshot(program, import.meta.dirname, folder) as { roots: string[]; random: string[] }[];
  expect(runs.map(({ roots }) => roots)).toEqual([['CN=Extra after'], ['CN=Extra after']]);
  expect(new Set(runs.flatMap(({ random }) => random)).size).toBe(8);
}, 60_000);
