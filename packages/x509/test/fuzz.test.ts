import { createPrivateKey, generateKeyPairSync } from 'node:crypto';
import { der } from '@anycurve/der';
import { ECParameterSpec, type ECPublicKey } from '@anycurve/spi';
import { fuzz, mutateDer, utf8 } from '@anycurve/testing';
import {
  Certificate,
  CertificateRequest,
  createOcspRefusal,
  createOcspRequest,
  Crl,
  formatGeneralName,
  type Item,
  KeyStore,
  Name,
  OcspRequest,
  OcspResponse,
  readItems,
  readPrivateKey,
  verifyChain,
  verifyOcspResponse,
  X509Error,
} from '../src/index.ts';
import { issueResponder, responseOf } from './ocsp-support.ts';
import { forgedPkcs12 } from './odd-stores.ts';
import { respellAll, SPELLINGS } from './respell.ts';
import { crlOf, fieldsOf, fixture, fixtureText, issue, issueCa, newKeys, signFields } from './support.ts';

const errors = [X509Error];
const [root, leaf] = ['root.pem', 'leaf.pem'].map((name) => Certificate.parse(fixture(name)));
const crl = Crl.parse(fixture('root.crl'));
const rootKey = readPrivateKey(fixture('root.key'));
const time = crl.thisUpdate;
const options = { password: 'secret', maxIterations: 5000, onSkip() {} };

/** Touches whatever is decoded only on first use. */
function use(item: Item): unknown {
  if (item.type === 'crl') return [item.crl.entries, item.crl.find(leaf), item.crl.verifySignature(root.publicKey)];
  if (item.type === 'request') return [`${item.request.subject}`, item.request.verifySignature()];
  if (item.type === 'privateKey' || item.type === 'publicKey') return item.key.getEncoded();
  if (item.type !== 'certificate') return `${item.parameters}`;
  const { certificate } = item;
  certificate.extension('subjectAltName')?.map(formatGeneralName);
  return [
    `${certificate.subject}`,
    certificate.isSelfIssued,
    certificate.matchesHost('a.example'),
    certificate.verifySignature(certificate.publicKey),
  ];
}

const readAll = (input: Uint8Array) => readItems(input, options).map(use);
const rsa = generateKeyPairSync('rsa', { modulusLength: 1024 }).privateKey;

fuzz('the text reader', {
  seeds: () => [
    ...['root.key', 'leaf-des3.key', 'leaf.csr', 'root.crl'].map(fixture),
    Buffer.from(`\ufeff${JSON.stringify(fixtureText('leaf.key'))}`, 'utf16le'),
    utf8(fixtureText('root.pem') + fixtureText('root.crl') + fixtureText('leaf.key')),
    utf8(btoa(fixtureText('leaf.key'))),
    utf8(JSON.stringify({ keys: [createPrivateKey(fixtureText('leaf.key')).export({ format: 'jwk' })] })),
  ],
  run: readAll,
  errors,
});

fuzz('the name parser', {
  seeds: () => ['CN=a\\, b+UID=\\C3\\A9,O="x, y",C=DE', '2.999=#0c0161,DC=a'].map(utf8),
  run: (input) => Name.parse(Name.parse(Buffer.from(input).toString()).toString()),
  errors,
});

fuzz('the reader of certificates, requests, CRLs and PKCS#7', {
  seeds: () => {
    const privateKey = readPrivateKey(rsa.export({ type: 'pkcs1', format: 'der' }));
    const pss = issue('CN=a', undefined, { publicKey: privateKey.getPublicKey(), signingKey: privateKey, pss: true });
    return [
      ...[root, leaf, crl, CertificateRequest.parse(fixture('leaf.csr')), pss.certificate].map(({ der }) => der),
      fixture('bundle.p7b'),
    ];
  },
  run: readAll,
  errors,
  mutate: mutateDer,
});

fuzz('the key reader', {
  seeds: () => [
    ...['leaf-aes.p8', 'leaf-scrypt.p8'].map(fixture),
    rootKey.getEncoded()!,
    rsa.export({ type: 'pkcs1', format: 'der' }),
    (root.publicKey as ECPublicKey).getEncoded({ parameters: 'explicit' }),
    newKeys('Ed25519').privateKey.getEncoded()!,
    newKeys('EC', ECParameterSpec.named('P-521')).publicKey.getEncoded(),
  ],
  run: readAll,
  errors,
  mutate: mutateDer,
  runs: 1000,
});

fuzz('the reader of forms that are not DER', {
  seeds: () => {
    const multiPrime = readPrivateKey(fixture('three-primes.key')).getEncoded()!;
    const items = [
      root.der,
      leaf.der,
      crl.der,
      CertificateRequest.parse(fixture('leaf.csr')).der,
      rootKey.getEncoded()!,
    ];
    const respelt = items.flatMap((item) => Object.values(SPELLINGS).map((spelling) => respellAll(item, spelling)));
    return [...respelt, multiPrime, der.sequence(der.integer((1n << 521n) + 1n), der.integer(5))];
  },
  run: readAll,
  errors,
  mutate: mutateDer,
  runs: 1000,
});

fuzz('the PKCS#12 reader', {
  seeds: () =>
    ['modern.p12', 'legacy.p12', 'plain.p12']
      .map(fixture)
      .concat(forgedPkcs12(options.password, [{ alias: 'a', key: rootKey.getEncoded()!, chain: [root] }])),
  run: (input) =>
    KeyStore.load(input, { ...options, allowUnverified: true }).store({ password: options.password, iterations: 1 }),
  errors,
  mutate: mutateDer,
  runs: 1000,
});

// Without the store's password there is no checksum to stop a change before it is parsed.
fuzz('the JKS reader', {
  seeds: () => [fixture('store.jks')],
  run: (input) => [
    KeyStore.load(input, { onSkip() {} }).getKey('leaf', options.password),
    KeyStore.load(input, options),
  ],
  errors,
});

// Whatever a CA might sign: the fields are changed first and signed afterwards, so validation goes past the signature.
const issuer = { certificate: root, keys: { privateKey: rootKey } as never };
const signed = (tbs: Uint8Array) => {
  const parsed = Certificate.fromDer(der.sequence(tbs, fieldsOf(leaf)[2], der.bitString(new Uint8Array())));
  return signFields(fieldsOf(parsed), rootKey, undefined, fieldsOf(leaf)[2]);
};
const authority = issueCa('CN=CA', issuer, {
  notBefore: time,
  notAfter: leaf.notAfter,
  extensions: {
    other: [...root.extensions.slice(2, 6), ...leaf.extensions.filter(({ name }) => /Policies|Points/.test(name!))],
  },
});
const below = issue('CN=Below', authority, {
  notBefore: time,
  notAfter: leaf.notAfter,
  extensions: { other: leaf.extensions.slice(0, 6) },
});
const crls = [crl, crlOf(authority, { thisUpdate: time, nextUpdate: leaf.notAfter })];

fuzz('path validation', {
  seeds: () => [leaf.tbs, authority.certificate.tbs],
  run: (input) => {
    const changed = signed(input);
    return verifyChain(changed.isCa ? below.certificate : changed, {
      roots: [root],
      intermediates: [changed],
      crls,
      time,
      hostname: 'a.www.example.com',
    });
  },
  errors,
  mutate: mutateDer,
  runs: 1000,
});

const ocspCa = issueCa('CN=CA');
const asked = issue('CN=Leaf', ocspCa);
const request = createOcspRequest({ certificates: [asked.certificate, 5n], issuer: ocspCa.certificate });

fuzz('the reader of OCSP requests', {
  seeds: () => [request.der, utf8(request.toPem())],
  run: (input) => OcspRequest.parse(input).find(asked.certificate, ocspCa.certificate),
  mutate: mutateDer,
  errors,
});

fuzz('the reader and the check of OCSP responses', {
  seeds: () => [
    responseOf(asked, ocspCa, { request, responderId: 'name' }).der,
    responseOf(asked, ocspCa, { by: issueResponder(ocspCa), status: 'revoked', reason: 'superseded' }).der,
    createOcspRefusal('tryLater').der,
  ],
  run(input) {
    const response = OcspResponse.fromDer(input);
    try {
      verifyOcspResponse(response, { certificate: asked.certificate.serialNumber, issuer: ocspCa.certificate });
    } catch (error) {
      if (!(error instanceof X509Error)) throw error;
    }
  },
  mutate: mutateDer,
  errors,
});
