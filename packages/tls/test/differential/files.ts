import { caExtensions, createCertificate, createCrl, endEntityExtensions, KeyStore, toPem } from '@anycurve/x509';
import { authority, DAY, generateKeys, type TestCredential } from '../support/pki.ts';
import { pemOf } from '../support/sockets.ts';

const root = { key: authority.key, chain: authority.roots };
const inDays = (days: number) => new Date(Date.now() + days * DAY);
const forHosts = endEntityExtensions({ hosts: ['localhost', '127.0.0.1'], purposes: ['serverAuth', 'clientAuth'] });

function issue(name: string, issuer: TestCredential | undefined, options: object = {}, type = 'P-256'): TestCredential {
  const { publicKey, privateKey } = generateKeys(type);
  const certificate = createCertificate({
    subject: `CN=${name}`,
    publicKey,
    signingKey: issuer?.key ?? privateKey,
    issuer: issuer?.chain[0],
    notBefore: inDays(-2),
    notAfter: inDays(2),
    extensions: forHosts,
    ...options,
  });
  return { key: privateKey, chain: [certificate] };
}

/** The keys and certificates of the scenarios, in PEM. */
export function makeFiles() {
  const server = issue('server', root);
  const middle = issue('middle', root, { extensions: caExtensions() });
  const nameConstraints = { permitted: [{ type: 'dns', value: 'inside.test' }] };
  const limited = issue('limited', root, { extensions: { ...caExtensions(), nameConstraints } });
  const withoutNames = (name: string, issuer: TestCredential) => issue(name, issuer, { extensions: {} });
  const belowLimited = (name: string) => {
    const { key, chain } = withoutNames(name, limited);
    return pemOf({ key, chain: [...chain, ...limited.chain] });
  };
  const client = issue('client', root, {
    extensions: endEntityExtensions({ hosts: ['localhost', '127.0.0.1'], purposes: ['clientAuth'] }),
  });
  const store = new KeyStore().setKeyEntry('client', client.key, [...client.chain, ...root.chain]);
  return {
    ca: toPem(root.chain[0]),
    middle: toPem(middle.chain[0]),
    server: pemOf(server),
    rsa: pemOf(issue('rsa', root, {}, 'RSA')),
    deep: pemOf(issue('deep', middle)),
    clientOnly: pemOf(client),
    selfSigned: pemOf(issue('self', undefined)),
    expired: pemOf(issue('expired', root, { notAfter: inDays(-1) })),
    expiredSelfSigned: pemOf(issue('expired', undefined, { notAfter: inDays(-1) })),
    future: pemOf(issue('future', root, { notBefore: inDays(1) })),
    commonName: pemOf(withoutNames('cn.test', root)),
    permitted: belowLimited('a.inside.test'),
    forbidden: belowLimited('outside.test'),
    crl: toPem(
      createCrl({ issuer: root.chain[0], signingKey: root.key, nextUpdate: inDays(1), entries: server.chain }),
    ),
    pfx: Buffer.from(store.store({ password: 'secret', iterations: 1000 })).toString('base64'),
  };
}
