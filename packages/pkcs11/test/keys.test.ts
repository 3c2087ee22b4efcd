import { createPublicKey, diffieHellman, generateKeyPairSync, verify } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  Cipher,
  ECGenParameterSpec,
  ECParameterSpec,
  EdDSAParameterSpec,
  GCMParameterSpec,
  KeyAgreement,
  KeyPairGenerator,
  MGF1ParameterSpec,
  NamedParameterSpec,
  PSSParameterSpec,
  type PrivateKey,
  type PublicKey,
  RSAKeyGenParameterSpec,
  SecretKeySpec,
  SecureRandom,
  Security,
  Signature,
  XECPublicKey,
} from '@anycurve/spi';
import { describeWith, openssl, program, toHex, utf8 } from '@anycurve/testing';
import {
  caExtensions,
  createCertificate,
  createCertificateAsync,
  endEntityExtensions,
  readPrivateKey,
  readPublicKey,
  toPem,
} from '@anycurve/x509';
import { describe, expect, it, onTestFinished } from 'vitest';
import { generateKey, openKey, openPublicKey, TokenKeyParameterSpec } from '../src/index.ts';
import {
  closing,
  failureOf,
  generate,
  opened,
  pkcs11Tool,
  sessionObjects,
  signer,
  SOFTHSM,
  softHsm,
  TOKENS,
} from './tokens.ts';

const MESSAGE = utf8('a message for the token');

function opensslVerifies(folder: string, key: PublicKey, signature: Uint8Array, options: string[], message = MESSAGE) {
  writeFileSync(join(folder, 'public.pem'), toPem(key));
  writeFileSync(join(folder, 'signature'), signature);
  writeFileSync(join(folder, 'message'), message);
  const args = [
    'pkeyutl',
    '-verify',
    '-pubin',
    '-inkey',
    'public.pem',
    '-rawin',
    '-in',
    'message',
    '-sigfile',
    'signature',
  ];
  return String(openssl([...args, ...options], { cwd: folder })).includes('Verified Successfully');
}

function agreement(algorithm: string, key: PrivateKey, peer: PublicKey) {
  const started = KeyAgreement.getInstance(algorithm);
  started.init(key);
  started.doPhase(peer, true);
  return started;
}

const pss = (hash: string, mask: string, salt: number) => [
  '-digest',
  hash,
  ...['rsa_padding_mode:pss', `rsa_mgf1_md:${mask}`, `rsa_pss_saltlen:${salt}`].flatMap((each) => ['-pkeyopt', each]),
];

for (const { name, needs, make } of TOKENS) {
  describeWith([...needs, program('openssl')], `keys on ${name}`, () => {
    const token = make();
    const provider = opened(token);
    const isSoftHsm = name === 'SoftHSM';
    const curves = ['P-256', 'P-384', 'P-521', ...(isSoftHsm ? ['secp256k1', 'brainpoolP512r1', 'secp224k1'] : [])];

    it.each(curves)('signs on %s, with digests shorter and longer than the order', async (curve) => {
      const { privateKey, publicKey } = generate(provider(), 'EC', new ECGenParameterSpec(curve));
      for (const [prefix, hash] of [
        ['SHA256', 'sha256'],
        ['SHA512', 'sha512'],
        ['SHA3-384', 'sha3-384'],
      ]) {
        const signature = await signer(`${prefix}withECDSA`, privateKey, MESSAGE).signAsync();
        expect(opensslVerifies(token.folder, publicKey, signature, ['-digest', hash])).toBe(true);
      }
      const pair = signer('SHA256withECDSAinP1363Format', privateKey, MESSAGE).sign();
      expect(pair).toHaveLength(2 * ECParameterSpec.named(curve).orderBytes);
    });

    it('signs with RSA, by PKCS#1 v1.5 with every hash and by PSS', () => {
      const { privateKey, publicKey } = generate(provider(), 'RSA', 2048);
      for (const hash of [
        'SHA1',
        'SHA224',
        'SHA256',
        'SHA384',
        'SHA512',
        'SHA3-224',
        'SHA3-256',
        'SHA3-384',
        'SHA3-512',
      ]) {
        const signature = signer(`${hash}withRSA`, privateKey, MESSAGE).sign();
        expect(opensslVerifies(token.folder, publicKey, signature, ['-digest', hash])).toBe(true);
      }
      const signPss = (params: object) => signer('RSASSA-PSS', privateKey, MESSAGE, params).sign();
      expect(
        opensslVerifies(
          token.folder,
          publicKey,
          signPss(PSSParameterSpec.forDigest('SHA-384')),
          pss('sha384', 'sha384', 48),
        ),
      ).toBe(true);
      const shortSalt = signPss(new PSSParameterSpec('SHA-256', 'MGF1', MGF1ParameterSpec.SHA256, 5));
      expect(opensslVerifies(token.folder, publicKey, shortSalt, pss('sha256', 'sha256', 5))).toBe(true);
      expect(() => opensslVerifies(token.folder, publicKey, shortSalt, pss('sha256', 'sha256', 32))).toThrow();
      expect(() => signer('RSASSA-PSS', privateKey, MESSAGE)).toThrow(/needs parameters/);
      expect(() => signPss(PSSParameterSpec.forDigest('SHA-512/256'))).toThrow();
    });

    it.each([[[]], [[0]], [[1024]], [[1025]], [[3, 100_000, 5]]])(
      'signs a message given in parts of %j bytes',
      (lengths) => {
        const { privateKey, publicKey } = generate(provider(), 'EC');
        const signature = Signature.getInstance('SHA256withECDSA');
        signature.initSign(privateKey);
        const parts = lengths.map((length, index) => new Uint8Array(length).fill(index + 1));
        const whole = Buffer.concat(parts);
        for (const part of parts) {
          signature.update(part);
          part.fill(0);
        }
        expect(verify('sha256', whole, toPem(publicKey), signature.sign())).toBe(true);
      },
    );

    it('starts an empty message after each signature and each init', () => {
      const { privateKey, publicKey } = generate(provider(), 'EC');
      const signature = signer('SHA256withECDSA', privateKey, utf8('first'));
      signature.sign();
      signature.update(utf8('abandoned'));
      signature.initSign(privateKey);
      for (const byte of MESSAGE) signature.update(byte);
      expect(opensslVerifies(token.folder, publicKey, signature.sign(), ['-digest', 'sha256'])).toBe(true);
    });

    it.each([
      ['EC', 'SHA256withECDSA', 256],
      ['RSA', 'SHA256withRSA', 2048],
    ])('verifies %s signatures when it is named', async (keys, algorithm, size) => {
      const { privateKey, publicKey } = generate(undefined, keys, size);
      const signature = signer(algorithm, privateKey, MESSAGE).sign();
      const verifier = Signature.getInstance(algorithm, provider());
      verifier.initVerify(publicKey);
      verifier.update(MESSAGE);
      expect(await verifier.verifyAsync(signature)).toBe(true);
      verifier.update(utf8('another'));
      expect(verifier.verify(signature)).toBe(false);
      expect(() => verifier.verify(Uint8Array.of(...signature, 0))).toThrow(/not a well-formed/);
    });

    it('gives nothing of a key that cannot be extracted', () => {
      const [ec, xdh, rsa] = [
        generate(provider(), 'EC'),
        generate(provider(), 'X25519'),
        generate(provider(), 'RSA', 2048),
      ].map((pair) => pair.privateKey);
      for (const key of [ec, xdh, rsa]) expect([key.getFormat(), key.getEncoded()]).toEqual([null, null]);
      expect([ec.getS(), xdh.getScalar(), rsa.getPrivateExponent()]).toEqual([undefined, undefined, undefined]);
      expect(sessionObjects(ec, { SENSITIVE: false })).toEqual([]);
      expect(sessionObjects(ec, { EXTRACTABLE: true })).toEqual([]);
      expect(() => Signature.getInstance('SHA256withECDSA', 'Anycurve').initSign(ec)).toThrow(/cannot leave/);
    });

    it.each([
      ['EC', ECParameterSpec.named('P-521')],
      ['RSA', new RSAKeyGenParameterSpec(2048)],
      ['X25519', NamedParameterSpec.X25519],
    ])('reads out an extractable %s key', (algorithm, params) => {
      const { privateKey, publicKey } = generate(
        provider(),
        algorithm,
        new TokenKeyParameterSpec(params, { extractable: true }),
      );
      expect(privateKey.getFormat()).toBe('PKCS#8');
      const derived = openssl(['pkey', '-inform', 'DER', '-pubout', '-outform', 'DER'], {
        input: privateKey.getEncoded()!,
      });
      expect(toHex(derived)).toBe(toHex(publicKey.getEncoded()));
      expect(privateKey.getS?.() ?? privateKey.getScalar?.() ?? privateKey.getPrivateExponent()).toBeDefined();
    });

    it.each(['P-256', 'P-384', 'P-521', 'X25519', ...(isSoftHsm ? ['X448'] : [])])(
      'agrees with OpenSSL on %s',
      async (curve) => {
        const isEc = curve.startsWith('P');
        const ours = generate(provider(), isEc ? 'EC' : 'XDH', new NamedParameterSpec(curve));
        const theirs = generateKeyPairSync((isEc ? 'ec' : curve.toLowerCase()) as 'ec', { namedCurve: curve });
        const peer = readPublicKey(theirs.publicKey.export({ type: 'spki', format: 'pem' }));
        const expected = toHex(
          diffieHellman({ privateKey: theirs.privateKey, publicKey: createPublicKey(toPem(ours.publicKey)) }),
        );
        const before = sessionObjects(ours.privateKey);
        expect(toHex(agreement(isEc ? 'ECDH' : curve, ours.privateKey, peer).generateSecret())).toBe(expected);
        expect(toHex(await agreement(isEc ? 'ECDH' : 'XDH', ours.privateKey, peer).generateSecretAsync())).toBe(
          expected,
        );
        expect(sessionObjects(ours.privateKey).filter((handle) => !before.includes(handle))).toEqual([]);
      },
    );

    it('keeps the width of a P-521 secret that begins with a zero byte', () => {
      const ours = generate(provider(), 'EC', 521);
      for (let found = false; !found;) {
        const theirs = generate(undefined, 'EC', 521);
        const expected = agreement('ECDH', theirs.privateKey, ours.publicKey).generateSecret();
        expect(agreement('ECDH', ours.privateKey, theirs.publicKey).generateSecret()).toEqual(expected);
        found = expected[0] === 0;
      }
    });

    it('refuses a peer on another curve or of small order', () => {
      const { privateKey } = generate(provider(), 'EC');
      expect(() => agreement('ECDH', privateKey, generate(undefined, 'EC', 384).publicKey)).toThrow(/P-384.*P-256/);
      const moved = ECParameterSpec.named('P-256').withGenerator(generate(undefined, 'EC').publicKey.getW());
      expect(() => agreement('ECDH', privateKey, generate(undefined, 'EC', moved).publicKey)).toThrow(
        /another generator/,
      );
      const small = new XECPublicKey(NamedParameterSpec.X25519, Uint8Array.of(1, ...new Uint8Array(31)));
      expect(() => agreement('XDH', generate(provider(), 'X25519').privateKey, small)).toThrow(
        expect.objectContaining({ code: 'INVALID_KEY' }),
      );
    });

    it('encrypts under an agreed key that stays on the token', async () => {
      const [ours, theirs] = [generate(provider(), 'EC'), generate(undefined, 'EC')];
      const key = await agreement('ECDH', ours.privateKey, theirs.publicKey).generateSecretAsync('AES');
      const twin = agreement('ECDH', theirs.privateKey, ours.publicKey).generateSecret('AES');
      expect(key.getEncoded()).toBeNull();
      const start = (mode: 1 | 2, each: typeof key) => {
        const cipher = Cipher.getInstance('AES/GCM/NoPadding');
        cipher.init(mode, each, new GCMParameterSpec(128, new Uint8Array(12)));
        cipher.updateAAD(utf8('header'));
        return cipher;
      };
      for (const message of [MESSAGE, new Uint8Array(0), new Uint8Array(16_384).fill(1)]) {
        const sealed = start(1, twin).doFinal(message);
        expect(await start(1, key).doFinalAsync(message)).toEqual(sealed);
        sealed[0] ^= 1;
        expect(() => start(2, key).doFinal(sealed)).toThrow(expect.objectContaining({ code: 'AEAD_BAD_TAG' }));
        sealed[0] ^= 1;
        expect(start(2, key).doFinal(sealed)).toEqual(message);
      }
      expect(() => start(2, key).doFinal(new Uint8Array(15))).toThrow(/shorter than a tag/);
    });

    it('refuses to encrypt twice with one nonce, and other nonce or tag lengths', () => {
      const cipher = Cipher.getInstance('AES/GCM/NoPadding', provider());
      const key = new SecretKeySpec(new Uint8Array(16), 'AES');
      const params = new GCMParameterSpec(128, new Uint8Array(12));
      cipher.init(1, key, params);
      // Test case 2 of the GCM specification.
      expect(toHex(cipher.doFinal(new Uint8Array(16)))).toBe(
        '0388dace60b6a392f328c2b971b2fe78ab6e47d42cec13bdf53a67b21257bddf',
      );
      expect(() => cipher.doFinal(MESSAGE)).toThrow(/new nonce/);
      expect(() => cipher.init(1, key, params)).toThrow(/just encrypted/);
      expect(() => cipher.init(1, key, new GCMParameterSpec(96, new Uint8Array(12)))).toThrow(/128 bits/);
      expect(() => cipher.init(1, key, new GCMParameterSpec(128, new Uint8Array(8)))).toThrow(/12 bytes/);
    });

    it.each([
      ['EC', ECParameterSpec.named('P-384')],
      ['RSA', new RSAKeyGenParameterSpec(2048)],
    ])('issues certificates with a stored %s key, which OpenSSL accepts', async (label, params) => {
      const made = await generateKey(token.uri(`object=${label}`), params);
      made.provider.close();
      const { privateKey: signingKey, publicKey } = closing(await openKey(token.uri(`object=${label}`)));
      expect(publicKey!.equals(made.publicKey)).toBe(true);
      expect(signingKey.getEncoded()).toBeNull();
      const notAfter = new Date(Date.now() + 86_400_000);
      const issuer = createCertificate({
        subject: 'CN=Token CA',
        publicKey: publicKey!,
        signingKey,
        notAfter,
        extensions: caExtensions(),
      });
      const leaf = await createCertificateAsync({
        subject: 'CN=leaf',
        publicKey: generate(undefined, 'EC').publicKey,
        signingKey,
        issuer,
        notAfter,
        pss: label === 'RSA',
        extensions: endEntityExtensions({ hosts: ['localhost'] }),
      });
      writeFileSync(join(token.folder, 'ca.pem'), issuer.toPem());
      expect(
        String(openssl(['verify', '-check_ss_sig', '-CAfile', 'ca.pem'], { cwd: token.folder, input: leaf.toPem() })),
      ).toContain('OK');
      expect((await failureOf(generateKey(token.uri(`object=${label}`), params))).code).toBe('OBJECT_EXISTS');
    });

    it('refuses parameters that are weak or of the wrong kind', () => {
      expect(() => generate(provider(), 'RSA', 1024)).toThrow(/2048/);
      expect(() => generate(provider(), 'RSA', new RSAKeyGenParameterSpec(2048, 4n))).toThrow(/odd/);
      expect(() => generate(provider(), 'EC', new ECGenParameterSpec('nonesuch'))).toThrow(
        expect.objectContaining({ code: 'INVALID_ALGORITHM_PARAMETER' }),
      );
      expect(() => generate(provider(), 'X25519', NamedParameterSpec.ED25519)).toThrow(/must be X25519/);
      expect(() =>
        Signature.getInstance('SHA256withRSA', provider()).initSign(generate(provider(), 'EC').privateKey),
      ).toThrow(/needs an RSA key/);
    });

    it('makes keys when it is registered first, and leaves keys in memory to the others', () => {
      const inMemory = generate(undefined, 'EC');
      Security.insertProviderAt(provider(), 1);
      onTestFinished(() => Security.removeProvider(provider().getName()));
      expect(generate(undefined, 'EC').privateKey.getProvider()).toBe(provider());
      const signature = signer('SHA256withECDSA', inMemory.privateKey, MESSAGE);
      expect(signature.getProvider()).not.toBe(provider());
      signature.initVerify(inMemory.publicKey);
      expect(signature.getProvider()).not.toBe(provider());
      const ours = generate(provider(), 'X25519');
      expect(agreement('XDH', ours.privateKey, ours.publicKey).generateSecret()).toHaveLength(32);
    });

    it('draws random bytes', () => {
      const random = SecureRandom.getInstance('PKCS11', provider());
      expect(new Set([random.randomBytes(16), random.randomBytes(16), new Uint8Array(16)].map(toHex)).size).toBe(3);
    });

    if (!isSoftHsm) {
      it('turns down a curve that it lacks at initialize', () => {
        const generator = KeyPairGenerator.getInstance('EC', provider());
        expect(() => generator.initialize(ECParameterSpec.named('brainpoolP256r1'))).toThrow(
          expect.objectContaining({
            code: 'INVALID_ALGORITHM_PARAMETER',
            message: expect.stringMatching(/brainpoolP256r1.*CKR_/),
          }),
        );
      });
      return;
    }

    it.each(['Ed25519', 'Ed448'])('signs with %s', async (curve) => {
      const { privateKey, publicKey } = generate(provider(), curve);
      expect([privateKey.getEncoded(), privateKey.getBytes()]).toEqual([null, undefined]);
      const signature = await signer(curve, privateKey, MESSAGE).signAsync();
      expect(opensslVerifies(token.folder, publicKey, signature, [])).toBe(true);
      const verifier = Signature.getInstance('EdDSA', provider());
      verifier.initVerify(publicKey);
      verifier.update(MESSAGE);
      expect(verifier.verify(signature)).toBe(true);
      expect(() => signer(curve, privateKey, MESSAGE, new EdDSAParameterSpec(true))).toThrow(/only pure EdDSA/);
    });

    it('signs on a curve that has no name', () => {
      const moved = ECParameterSpec.named('P-256').withGenerator(generate(undefined, 'EC').publicKey.getW());
      const { privateKey, publicKey } = generate(provider(), 'EC', moved);
      expect(
        opensslVerifies(token.folder, publicKey, signer('SHA256withECDSA', privateKey, MESSAGE).sign(), [
          '-digest',
          'sha256',
        ]),
      ).toBe(true);
    });

    it('gives the signature of RFC 8032 for an empty message', () => {
      const jwk = {
        kty: 'OKP',
        crv: 'Ed25519',
        d: 'nWGxne_9WmC6hEr0kuwsxERJxWl7MmkZcDusAxyuf2A',
        x: '11qYAYKxCrfVS_7TyWQHOg7hcvPapiMlrwIaaPcHURo',
      };
      const key = provider()
        .keyStore.setKeyEntry('rfc', readPrivateKey(JSON.stringify(jwk)), [])
        .getKey('rfc')!;
      expect(toHex(signer('Ed25519', key, new Uint8Array(0)).sign())).toBe(
        'e5564300c360ac729086e2cc806e828a84877f1eb8e5d974d873e065224901555fb8821590a33bacc61e39701cf9b46bd25bf5f0595bbe24655141438e7a100b',
      );
    });
  });
}

describe('keys made by pkcs11-tool', () => {
  describeWith([...SOFTHSM, program('pkcs11-tool'), program('openssl')], 'on SoftHSM', () => {
    const token = softHsm();

    it.each([
      ['EC:prime256v1', 'SHA256withECDSA', ['--id', '01']],
      ['EC:secp521r1', 'SHA256withECDSA', []],
      ['rsa:2048', 'SHA256withRSA', ['--id', '02']],
      ['EC:edwards25519', 'Ed25519', ['--id', '03']],
      ['EC:secp384r1', 'SHA256withECDSA', ['--id', '04', '--always-auth']],
    ])('%s signs', async (type, algorithm, flags) => {
      pkcs11Tool('--keypairgen', '--key-type', type, '--label', type, ...flags);
      const publicKey = await openPublicKey(token.uri(`object=${type}`, ''));
      const key = closing(await openKey(token.uri(`object=${type}`)));
      expect(key.privateKey.getEncoded()).toBeNull();
      expect(key.publicKey!.equals(publicKey)).toBe(true);
      const start = () => signer(algorithm, key.privateKey, MESSAGE);
      for (const signature of [start().sign(), ...(await Promise.all([start().signAsync(), start().signAsync()]))]) {
        expect(
          opensslVerifies(token.folder, publicKey, signature, algorithm === 'Ed25519' ? [] : ['-digest', 'sha256']),
        ).toBe(true);
      }
    });
  });
});
