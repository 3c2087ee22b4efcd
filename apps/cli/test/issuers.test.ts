import { KeyPairGenerator } from '@anycurve/spi';
import {
  caExtensions,
  Certificate,
  createCertificate,
  createCertificateRequest,
  type ExtensionsInit,
  toPem,
} from '@anycurve/x509';
import { beforeAll, describe, expect, it } from 'vitest';
import { chainFrom, isRoot, leavesOf } from '../src/certificates/chains.ts';
import { Workspace } from './workspace.ts';

const newKeys = () => KeyPairGenerator.getInstance('EC').generateKeyPair();
type Party = { certificate: Certificate; keys: ReturnType<typeof newKeys> };

function newCa(subject: string, issuer?: Party, extensions: ExtensionsInit = {}, keys = newKeys()): Party {
  const certificate = createCertificate({
    subject,
    publicKey: keys.publicKey,
    issuer: issuer?.certificate,
    signingKey: (issuer?.keys ?? keys).privateKey,
    notAfter: new Date(Date.now() + 86_400_000),
    extensions: { ...caExtensions(), ...extensions },
  });
  return { certificate, keys };
}

describe('sorting a file', () => {
  const root = newCa('CN=Root');
  const ca = newCa('CN=CA', root);
  const leaf = newCa('CN=Leaf', ca).certificate;
  const renamed = newCa('CN=CA', root, { subjectKeyIdentifier: Uint8Array.of(1) }, ca.keys).certificate;
  const namesake = newCa('CN=CA', root).certificate;

  it('finds an issuer with another key identifier, and leaves out a namesake that did not sign', () => {
    expect(chainFrom(leaf, [namesake, root.certificate, renamed])).toEqual([leaf, renamed, root.certificate]);
    expect(chainFrom(leaf, [renamed, ca.certificate])).toEqual([leaf, ca.certificate, renamed]);
    expect(leavesOf([renamed, namesake, leaf])).toEqual([namesake, leaf]);
  });

  it('takes a self-signed certificate for a root whatever its identifiers say, but not a link to a new key', () => {
    const odd = newCa('CN=Root', undefined, { authorityKeyIdentifier: { keyIdentifier: Uint8Array.of(1) } });
    expect([odd, newCa('CN=Root', root)].map(({ certificate }) => isRoot(certificate))).toEqual([true, false]);
  });
});

describe('issuing under name constraints', () => {
  const w = new Workspace();
  const root = newCa('CN=Root', undefined, {
    nameConstraints: { excluded: [{ type: 'dns', value: 'x.example.com' }] },
  });
  const ca = newCa('CN=CA', root, { nameConstraints: { permitted: [{ type: 'dns', value: 'example.com' }] } });
  beforeAll(() => {
    w.write('ca.pem', [ca.keys.privateKey, ca.certificate, root.certificate].map(toPem).join(''));
    w.write('root.pem', toPem(root.certificate));
  });

  it.each([
    ['www.example.com', undefined],
    ['example.org', 'CN=CA'],
    ['x.example.com', 'CN=Root'],
  ])('warns, and still writes, if a CA above forbids the name: %s', async (host, forbidder) => {
    await w.ok(`cert request --host ${host} --key-out ${host}.key --out ${host}.csr`);
    for (const command of [`create --host ${host} --key ${host}.key`, `sign ${host}.csr`]) {
      const { status, stderr } = await w.run(`cert ${command} --issuer ca.pem --force --out ${host}.pem`);
      const warned = /name constraints.*"dns:(.*)", which "(.*)" may not/.exec(stderr)?.slice(1);
      expect([status, warned]).toEqual([0, forbidder && [host, forbidder]]);
      expect((await w.run(`cert verify ${host}.pem --ca root.pem`)).status).toBe(forbidder ? 1 : 0);
    }
  });
});

describe('a request with names that cannot be copied', () => {
  const w = new Workspace();

  it('is signed without them, and each is named', async () => {
    await w.certify('ca', '--ca --subject CA');
    const dns = (name: string) => [0x82, Buffer.byteLength(name), ...Buffer.from(name)];
    const names = [...dns('sound.example'), ...dns('bücher.example'), 0x88, 1, 0x2a];
    const other = [{ oid: '2.5.29.17', critical: false, der: Uint8Array.of(0x30, names.length, ...names) }];
    const request = createCertificateRequest({
      subject: 'CN=a',
      signingKey: newKeys().privateKey,
      extensions: { other },
    });
    const { status, stdout, stderr } = await w.run(
      `cert sign ${w.write('a.csr', request.der)} --issuer ca.pem --issuer-key ca.key`,
    );
    expect(status).toBe(0);
    expect(stderr).toMatch(/not taken from the request: unreadable dns:b\\C3\\BCcher\.example .*form registeredId\n/);
    expect(Certificate.parse(stdout).extension('subjectAltName')).toEqual([{ type: 'dns', value: 'sound.example' }]);
  });
});
