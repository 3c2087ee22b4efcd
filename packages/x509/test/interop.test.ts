import { generateKeyPairSync } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { der } from '@anycurve/der';
import { ECParameterSpec, KeyPair, MGF1ParameterSpec, PSSParameterSpec } from '@anycurve/spi';
import { describeWith, openssl, program, run, temporaryFolder, toHex } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import {
  Certificate,
  CertificateRequest,
  createCertificateRequest,
  encodePem,
  encryptPrivateKey,
  endEntityExtensions,
  KeyStore,
  readCertificates,
  readItems,
  readPrivateKey,
  type SigningOptions,
  toPem,
  verifyChain,
} from '../src/index.ts';
import { certificatesOf, crlOf, fixture, fixturePath, issue, issueCa, newKeys, refusal } from './support.ts';

const cwd = temporaryFolder();
const password = 'secret';
const write = (name: string, contents: Uint8Array | string) => writeFileSync(join(cwd, name), contents);
const read = (name: string) => readFileSync(join(cwd, name));
const ssl = (command: string, ...more: string[]) => openssl([...command.split(' '), ...more], { cwd }).toString();
const JVM = ['-J-Xshare:auto', '-J-XX:TieredStopAtLevel=1', '-J-Duser.language=en', '-J-Dfile.encoding=UTF-8'];
const keytool = (command: string) => run('keytool', [...JVM, ...command.split(' ')], { cwd }).toString();

function nodeKeys(type: 'rsa' | 'rsa-pss', options = {}) {
  const { privateKey } = generateKeyPairSync(type as 'rsa', { modulusLength: 2048, ...options });
  const key = readPrivateKey(privateKey.export({ type: 'pkcs8', format: 'der' }));
  return new KeyPair(key.getPublicKey()!, key);
}

const rsa = nodeKeys('rsa');
const onCurve = (name: string) => newKeys('EC', ECParameterSpec.named(name));
const KINDS: [name: string, keys: KeyPair, options?: Partial<SigningOptions>][] = [
  ['p256', onCurve('P-256')],
  ['p384', onCurve('P-384')],
  ['p521', onCurve('P-521')],
  ['ed25519', newKeys('Ed25519')],
  ['ed448', newKeys('Ed448')],
  ['rsa', rsa],
  ['rsa-with-pss', rsa, { pss: true, hash: 'SHA-384' }],
  ['rsa-with-odd-pss', rsa, { pss: new PSSParameterSpec('SHA-512', 'MGF1', MGF1ParameterSpec.SHA256, 7) }],
  ['pss-key', nodeKeys('rsa-pss', { hashAlgorithm: 'sha384', mgf1HashAlgorithm: 'sha384', saltLength: 48 })],
];
/** The JDK cannot sign on these curves. */
const OPENSSL_KINDS: typeof KINDS = [
  ...KINDS,
  ['brainpool', onCurve('brainpoolP256r1')],
  ['secp256k1', onCurve('secp256k1')],
];
const server = { extensions: endEntityExtensions({ hosts: ['*.example.com', '::1'] }) };

describeWith([program('openssl')], 'OpenSSL', () => {
  it.each(OPENSSL_KINDS)('accepts our certificates, request, CRL, key and store for %s', (_, keys, options = {}) => {
    const ca = issueCa('CN=Zoë+OU=a_b@c,C=DE', undefined, { keys, ...options });
    const leaf = issue('CN=*.example.com', ca, { ...server, ...options });
    write('ca.pem', toPem(ca.certificate));
    write('leaf.pem', toPem(leaf.certificate));
    const verify = 'verify -x509_strict -check_ss_sig -purpose sslserver -verify_hostname a.example.com -verify_ip ::1';
    const withCrl = (entries: Certificate[]) => {
      write('ca.crl', toPem(crlOf(ca, { entries, ...options })));
      return ssl(`${verify} -CAfile ca.pem -crl_check -CRLfile ca.crl leaf.pem`);
    };
    expect(withCrl([])).toContain('OK');
    expect(() => withCrl([leaf.certificate])).toThrow('certificate revoked');

    const request = createCertificateRequest({
      subject: ca.certificate.subject,
      signingKey: keys.privateKey,
      ...server,
      ...options,
    });
    write('request.pem', toPem(request));
    const text = run('sh', ['-c', 'openssl req -in request.pem -verify -noout -text -nameopt RFC2253,-esc_msb 2>&1'], {
      cwd,
    }).toString();
    for (const part of ['verify OK', `Subject: ${request.subject}`, 'DNS:*.example.com']) expect(text).toContain(part);

    write(
      'key.pem',
      encodePem('ENCRYPTED PRIVATE KEY', encryptPrivateKey(keys.privateKey, 'Grüße', { iterations: 10 })),
    );
    expect(ssl('pkey -in key.pem -passin pass:Grüße -pubout')).toBe(toPem(keys.publicKey));
    const store = new KeyStore().setKeyEntry('My key', keys.privateKey, [ca.certificate]);
    write('store.p12', store.store({ password: 'Grüße 世界', iterations: 10 }));
    const dump = ssl('pkcs12 -in store.p12 -nodes -passin', 'pass:Grüße 世界');
    for (const part of ['friendlyName: My key', toPem(ca.certificate)]) expect(dump).toContain(part);
    expect(readPrivateKey(dump).equals(keys.privateKey)).toBe(true);
  });

  it.each(['X25519', 'X448'])('accepts our certificate and store for %s', (algorithm) => {
    const ca = issueCa('CN=CA');
    const leaf = issue('CN=a', ca, { keys: newKeys(algorithm), extensions: { keyUsage: ['keyAgreement'] } });
    write('ca.pem', toPem(ca.certificate));
    write(
      'store.p12',
      new KeyStore().setKeyEntry('a', leaf.keys.privateKey, [leaf.certificate]).store({ password, iterations: 1 }),
    );
    ssl('pkcs12 -in store.p12 -nodes -passin pass:secret -out both.pem');
    expect(ssl('verify -CAfile ca.pem both.pem')).toContain('OK');
    expect(ssl('pkey -in both.pem -pubout')).toBe(toPem(leaf.keys.publicKey));
  });

  it.each(OPENSSL_KINDS)('writes a certificate, request and store for %s that we accept', (_, keys, options) => {
    write('key.pem', toPem(keys.privateKey));
    const pss = options?.pss ? ' -sigopt rsa_padding_mode:pss -sigopt rsa_mgf1_md:sha512' : '';
    const request = ssl(`req -new -key key.pem -subj /CN=a${pss}`);
    ssl(`req -x509 -key key.pem -subj /CN=a -out self.pem${pss}`);
    ssl('pkcs12 -export -inkey key.pem -in self.pem -passout pass:secret -out theirs.p12');
    const store = KeyStore.load(read('theirs.p12'), { password });
    expect(store.getKey('1')!.equals(keys.privateKey)).toBe(true);
    expect(
      [store.getCertificate('1')!, CertificateRequest.parse(request)].map((each) =>
        each.verifySignature(keys.publicKey),
      ),
    ).toEqual([true, true]);
  });

  it('opens our store with the default cost and the empty password, and finds only PBES2 with AES-256 in it', () => {
    const { keys, certificate } = issue('CN=a');
    write('store.p12', new KeyStore().setKeyEntry('a', keys.privateKey, [certificate]).store({ password: '' }));
    const info = run('sh', ['-c', 'openssl pkcs12 -in store.p12 -passin pass: -info -noout 2>&1'], { cwd }).toString();
    expect(info).toContain('MAC: sha256, Iteration 100000');
    expect(info.match(/PBES2, PBKDF2, AES-256-CBC, Iteration 100000, PRF hmacWithSHA256/g)).toHaveLength(2);
  });

  describe('writes old and new protection that we open', () => {
    const key = readPrivateKey(fixture('leaf.key'));
    const legacy = '-provider legacy -provider default';
    it.each([
      ...['des', 'des3', 'des-ede-cbc', 'aes128', 'aes192', 'aes256'].map((cipher) => `ec -${cipher}`),
      ...[
        'MD5-DES',
        'SHA1-DES',
        'MD5-RC2-64',
        'SHA1-RC2-64',
        'SHA1-RC2-40',
        'SHA1-RC2-128',
        'SHA1-RC4-40',
        'SHA1-RC4-128',
        'SHA1-2DES',
        'SHA1-3DES',
      ].map((scheme) => `pkcs8 -topk8 -v1 PBE-${scheme}`),
      ...['des', 'des3', 'rc2', 'rc2-40-cbc', 'rc2-64-cbc', 'aes192'].map((cipher) => `pkcs8 -topk8 -v2 ${cipher}`),
      ...['SHA1', 'SHA512', 'SHA512-256'].map((hash) => `pkcs8 -topk8 -v2 aes128 -v2prf hmacWith${hash}`),
      'pkcs8 -topk8 -scrypt',
    ])('%s', (command) => {
      const pem = ssl(`${command} ${legacy} -passout pass:pässword -in`, fixturePath('leaf.key'));
      expect(readPrivateKey(pem, { password: 'pässword' }).equals(key)).toBe(true);
    });

    it.each([
      ['-legacy', 'Grüße 世界 𝄞'],
      ['-legacy', ''],
      ['-legacy -descert -nomac', password],
      ['-macalg sha512 -certpbe NONE', 'x'.repeat(200)],
      ['-macalg sha384 -keypbe aes-128-cbc', ''],
      ['-macalg sha224 -nomaciter', password],
    ])('pkcs12 %s', (options, secret) => {
      const files = ['-inkey', fixturePath('leaf.key'), '-in', fixturePath('leaf.pem')];
      ssl(`pkcs12 -export -out theirs.p12 ${options} -passout`, `pass:${secret}`, ...files);
      expect(readPrivateKey(read('theirs.p12'), { password: secret }).equals(key)).toBe(true);
    });

    it('but for a cipher that we name as unsupported', () => {
      const pem = ssl('ec -camellia128 -passout pass:secret -in', fixturePath('leaf.key'));
      expect(() => readItems(pem, { password })).toThrow(refusal('UNSUPPORTED_ALGORITHM', 'CAMELLIA'));
    });
  });

  it('writes a master list in BER, and a certificate with trust settings, that we read', () => {
    const listed = certificatesOf(issueCa('CN=A'), issueCa('CN=B'));
    write(
      'list.der',
      der.sequence(
        der.integer(0),
        der.element(
          0x31,
          listed.map((each) => each.der),
        ),
      ),
    );
    const signer = ['-signer', fixturePath('leaf.pem'), '-inkey', fixturePath('leaf.key')];
    ssl(
      'cms -sign -binary -nodetach -stream -econtent_type 2.23.136.1.1.2 -in list.der -outform der -out list.ml',
      ...signer,
    );
    expect(readItems(read('list.ml'))).toMatchObject(
      listed.map(({ der }) => ({ format: 'master list', certificate: { der } })),
    );
    const trusted = ssl('x509 -addtrust serverAuth -trustout -in', fixturePath('root.pem'));
    expect(Certificate.parse(trusted).equals(Certificate.parse(fixture('root.pem')))).toBe(true);
  });
});

describeWith([program('keytool'), program('java')], 'the JDK', () => {
  it.each(['PKCS#12', 'JKS'] as const)(
    'accepts our %s, with its keys, chains and CRLs, for each kind of key',
    (format) => {
      const store = new KeyStore();
      for (const [name, keys, options] of KINDS) {
        const ca = issueCa(`CN=Zoë ${name}`, undefined, { keys, ...options });
        const leaf = issue(`CN=${name}`, ca, { keys, ...server, ...options });
        store
          .setKeyEntry(name.toUpperCase(), keys.privateKey, certificatesOf(leaf, ca))
          .setCertificateEntry(`${name} é`, ca.certificate);
        write(`${name}.crl`, crlOf(ca, options).der);
      }
      write('ours.bin', store.store({ format, password, iterations: 10 }));
      const report = run('java', ['-XX:TieredStopAtLevel=1', fixturePath('CheckStore.java'), 'ours.bin', password], {
        cwd,
      }).toString();
      expect(report.trim().split(/\r?\n/).sort()).toEqual(
        KINDS.map(([name, keys]) => `${name} ${toHex(keys.privateKey.getEncoded()!)}`).sort(),
      );

      const other = format === 'JKS' ? 'pkcs12' : 'jks';
      keytool(
        `-importkeystore -srckeystore ours.bin -srcstorepass secret -destkeystore ${other}.bin -deststoretype ${other} -deststorepass secret`,
      );
      const back = KeyStore.load(read(`${other}.bin`), { password });
      expect([back.format === format, back.size]).toEqual([false, store.size]);
      for (const [name, keys] of KINDS) {
        expect(back.getKey(name)!.equals(keys.privateKey)).toBe(true);
        expect(back.getCertificateChain(name)!.map(toPem)).toEqual(store.getCertificateChain(name)!.map(toPem));
        expect(back.isCertificateEntry(`${name} é`)).toBe(true);
      }
    },
  );

  it.each([
    ['PKCS#12', 'new.jks', '-keyalg Ed25519 -storetype pkcs12'],
    ['PKCS#12', 'old.jks', '-keyalg RSASSA-PSS -storetype pkcs12 -J-Dkeystore.pkcs12.legacy'],
    ['JKS', 'real.p12', '-keyalg EC -storetype jks'],
  ])('writes %s as %s, which we recognise by content', (format, name, options) => {
    keytool(`-genkeypair -alias Mine -dname CN=a -keystore ${name} -storepass secret -keypass secret ${options}`);
    const store = KeyStore.load(read(name), { password });
    const certificate = store.getCertificate('Mine')!;
    expect([store.format, certificate.verifySignature(store.getKey('mine')!.getPublicKey()!)]).toEqual([format, true]);
  });

  it('writes a key with its own password, and signs our request with it', () => {
    const store = '-alias ca -keystore two.jks -storepass secret -keypass another';
    keytool(`-genkeypair -keyalg EC -dname CN=CA -ext bc:c -storetype jks ${store}`);
    expect(() => readItems(read('two.jks'), { password })).toThrow(refusal('WRONG_PASSWORD', 'the key "ca"'));
    expect(readItems(read('two.jks'), { password, keyPassword: () => 'another' })).toHaveLength(2);
    write('ours.csr', toPem(createCertificateRequest({ subject: 'CN=a', signingKey: newKeys().privateKey })));
    const issued = Certificate.parse(keytool(`-gencert -rfc -infile ours.csr ${store}`));
    expect(verifyChain(issued, { roots: readCertificates(read('two.jks')) })).toHaveLength(2);
  });

  it('has a cacerts that loads', () => {
    const settings = run('sh', ['-c', 'java -XshowSettings:properties -version 2>&1']).toString();
    const bytes = readFileSync(join(/java\.home = (.*)/.exec(settings)![1], 'lib', 'security', 'cacerts'));
    const store = KeyStore.load(bytes, { password: 'changeit' });
    const listed = Certificate.parseAll(keytool('-list -rfc -cacerts -storepass changeit'));
    expect(
      store
        .aliases()
        .map((alias) => toPem(store.getCertificate(alias)!))
        .sort(),
    ).toEqual(listed.map(toPem).sort());
    expect(readCertificates(bytes)).toHaveLength(listed.length);
  });
});
