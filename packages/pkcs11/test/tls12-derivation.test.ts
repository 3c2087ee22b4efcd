import { createCipheriv } from 'node:crypto';
import {
  AEADBadTagError,
  Cipher,
  GCMParameterSpec,
  IvParameterSpec,
  KDF,
  type SecretKey,
  SecretKeySpec,
  TlsFinishedParameterSpec,
  TlsKeyMaterialParameterSpec,
  TlsMasterSecretParameterSpec,
  TlsPrfParameterSpec,
} from '@anycurve/spi';
import {
  describeWith,
  fromHex,
  openssl,
  program,
  readCavp,
  readVectorJson,
  toHex,
  utf8,
  vectors,
} from '@anycurve/testing';
import { expect, it } from 'vitest';
import { CKM } from '../src/cryptoki/constants.ts';
import { openToken } from '../src/index.ts';
import {
  closing,
  failureOf,
  hideMechanisms,
  intercept,
  NSS,
  nss,
  opened,
  sessionObjects,
  SOFTHSM,
  softHsm,
} from './tokens.ts';

const version = 0x0303;
const randoms = { version, clientRandom: new Uint8Array(32).fill(1), serverRandom: new Uint8Array(32).fill(2) };
const premasterSecret = new SecretKeySpec(new Uint8Array(48).fill(3), 'TlsPremasterSecret');
const NONCE = new Uint8Array(12);

function opensslPrf(hash: string, secret: string, seed: Uint8Array[], length: number): string {
  const options = [`digest:${hash}`, `hexsecret:${secret}`, `hexseed:${seed.map(toHex).join('')}`].flatMap((each) => [
    '-kdfopt',
    each,
  ]);
  return toHex(openssl(['kdf', '-binary', '-keylen', String(length), ...options, 'TLS1-PRF']));
}

/** A key on the token cannot be read, so it is compared with the expected one by what it encrypts. */
function expectKey(key: SecretKey, expected: Uint8Array): void {
  const isAes = key.getAlgorithm() === 'AES';
  const ours = Cipher.getInstance(isAes ? 'AES/GCM/NoPadding' : 'ChaCha20-Poly1305');
  ours.init(Cipher.ENCRYPT_MODE, key, isAes ? new GCMParameterSpec(128, NONCE) : new IvParameterSpec(NONCE));
  const theirs = createCipheriv((isAes ? 'aes-256-gcm' : 'chacha20-poly1305') as 'aes-256-gcm', expected, NONCE, {
    authTagLength: 16,
  });
  const sealed = Buffer.concat([theirs.update('record'), theirs.final(), theirs.getAuthTag()]);
  expect(key.getEncoded()).toBeNull();
  expect(toHex(ours.doFinal(utf8('record')))).toBe(toHex(sealed));
}

/** Checks all 128 bytes of a key block, as two keys and two IVs of 32 bytes. */
function expectKeyBlock(
  kdf: KDF,
  masterSecret: SecretKey,
  client: string,
  server: string,
  block: string,
  keyAlgorithm: string,
): void {
  const fields = { masterSecret, version, clientRandom: fromHex(client), serverRandom: fromHex(server), keyAlgorithm };
  const material = kdf.deriveKeyMaterial(new TlsKeyMaterialParameterSpec({ ...fields, keyLength: 32, ivLength: 32 }));
  expectKey(material.clientKey, fromHex(block.slice(0, 64)));
  expectKey(material.serverKey, fromHex(block.slice(64, 128)));
  expect(toHex(material.clientIv) + toHex(material.serverIv)).toBe(block.slice(128));
}

describeWith([...NSS, vectors('nist-tls-kdf')], "NIST's TLS 1.2 vectors on NSS", () => {
  const provider = opened(nss());

  it('gives the key block of every master secret', () => {
    const cases = readCavp('nist-tls-kdf', 'tls.rsp').filter(({ headers }) => headers[0].startsWith('TLS 1.2'));
    expect(cases).toHaveLength(30);
    cases.forEach(({ headers, values }, index) => {
      const kdf = KDF.getInstance(`TLS12-PRF-SHA${headers[0].slice(-3)}`, provider());
      const master = kdf.deriveKey(
        'TlsMasterSecret',
        new TlsMasterSecretParameterSpec({
          premasterSecret: new SecretKeySpec(fromHex(values.pre_master_secret), 'TlsPremasterSecret'),
          version,
          clientRandom: fromHex(values.clientHello_random),
          serverRandom: fromHex(values.serverHello_random),
        }),
      );
      expect(master.getEncoded()).toBeNull();
      expectKeyBlock(
        kdf,
        master,
        values.client_random,
        values.server_random,
        values.key_block,
        index % 2 ? 'AES' : 'ChaCha20',
      );
    });
  });

  it('gives the key block of every extended master secret', async () => {
    const cases = readVectorJson<Record<string, string>[]>('nist-tls-kdf', 'tls12-ems.json');
    expect(cases).toHaveLength(3);
    for (const each of cases) {
      const kdf = KDF.getInstance(`TLS12-PRF-SHA${each.hashAlg.slice(-3)}`, provider());
      const master = await kdf.deriveKeyAsync(
        'TlsMasterSecret',
        new TlsMasterSecretParameterSpec({
          ...randoms,
          premasterSecret: new SecretKeySpec(fromHex(each.preMasterSecret), 'TlsPremasterSecret'),
          sessionHash: fromHex(each.sessionHash),
        }),
      );
      expectKeyBlock(kdf, master, each.clientRandom, each.serverRandom, each.keyBlock, 'AES');
    }
  });
});

describeWith([...NSS, program('openssl')], 'TLS 1.2 derivations on NSS', () => {
  const token = nss();
  const provider = opened(token);
  const masterOf = (kdf: KDF, more = {}) =>
    kdf.deriveKey('TlsMasterSecret', new TlsMasterSecretParameterSpec({ ...randoms, premasterSecret, ...more }));

  it.each([256, 384])('agrees with OpenSSL on Finished and on exported material with SHA-%i', async (bits) => {
    const kdf = KDF.getInstance(`TLS12-PRF-SHA${bits}`, provider());
    const masterSecret = masterOf(kdf);
    const expected = opensslPrf(
      `SHA${bits}`,
      toHex(premasterSecret.getEncoded()),
      [utf8('master secret'), randoms.clientRandom, randoms.serverRandom],
      48,
    );
    const handshakeHash = new Uint8Array(bits / 8).fill(4);
    for (const sender of ['client', 'server'] as const) {
      const finished = kdf.deriveData(new TlsFinishedParameterSpec({ masterSecret, sender, handshakeHash }));
      expect(toHex(finished)).toBe(opensslPrf(`SHA${bits}`, expected, [utf8(`${sender} finished`), handshakeHash], 12));
    }
    const exported = await kdf.deriveDataAsync(
      new TlsPrfParameterSpec({ secret: masterSecret, label: 'EXPORTER-test', seed: NONCE, length: 100 }),
    );
    expect(toHex(exported)).toBe(opensslPrf(`SHA${bits}`, expected, [utf8('EXPORTER-test'), NONCE], 100));
  });

  it('makes sensitive objects, and leaves none once they are destroyed', async () => {
    const kdf = KDF.getInstance('TLS12-PRF-SHA256', provider());
    const masterSecret = masterOf(kdf);
    const before = sessionObjects(masterSecret);
    const spec = new TlsKeyMaterialParameterSpec({
      ...randoms,
      masterSecret,
      keyAlgorithm: 'AES',
      keyLength: 16,
      ivLength: 4,
    });
    const { clientKey, serverKey } = await kdf.deriveKeyMaterialAsync(spec);
    const added = (template = {}) =>
      sessionObjects(masterSecret, template).filter((handle) => !before.includes(handle));
    expect(added()).toHaveLength(2);
    expect(added({ SENSITIVE: true, EXTRACTABLE: false })).toHaveLength(2);
    clientKey.destroy();
    serverKey.destroy();
    expect(added()).toEqual([]);
  });

  it('gives no secret as bytes', () => {
    const kdf = KDF.getInstance('TLS12-PRF-SHA256', provider());
    const secret = masterOf(kdf);
    expect(() => kdf.deriveData(new TlsMasterSecretParameterSpec({ ...randoms, premasterSecret }))).toThrow(
      /stay inside/,
    );
    for (const [label, seed] of [
      ['key expansion', ''],
      ['key exp', 'ansion'],
      ['extended master secret', ''],
    ]) {
      expect(() => kdf.deriveData(new TlsPrfParameterSpec({ secret, label, seed: utf8(seed), length: 40 }))).toThrow(
        /give away/,
      );
    }
  });

  it('refuses other versions, and inputs of the wrong length', () => {
    const kdf = KDF.getInstance('TLS12-PRF-SHA256', provider());
    expect(() => masterOf(kdf, { version: 0x0302 })).toThrow(/0x0303/);
    expect(() => masterOf(kdf, { clientRandom: NONCE })).toThrow(/client's random must have 32/);
    expect(() => masterOf(kdf, { sessionHash: NONCE })).toThrow(/must have 32/);
  });

  it('says so if the token lacks the extended master secret', async () => {
    hideMechanisms(CKM.NSS_TLS_EXTENDED_MASTER_KEY_DERIVE_DH, CKM.TLS12_EXTENDED_MASTER_KEY_DERIVE_DH);
    const kdf = KDF.getInstance('TLS12-PRF-SHA256', closing(await openToken(token.uri())));
    expect(await failureOf(() => masterOf(kdf, { sessionHash: new Uint8Array(32) }))).toMatchObject({
      code: 'NOT_SUPPORTED',
      message: expect.stringMatching(/extended master secret.*CKR_MECHANISM_INVALID/),
    });
  });
});

describeWith(SOFTHSM, 'TLS 1.2 derivations on SoftHSM', () => {
  const provider = opened(softHsm());

  it('are refused, and not done in memory', () => {
    expect(() => KDF.getInstance('TLS12-PRF-SHA256', provider())).toThrow(/PKCS11-test provider does not offer/);
  });
});

describeWith(NSS, 'a master secret on a token', () => {
  const provider = opened(nss());
  const kdf = () => KDF.getInstance('TLS12-PRF-SHA256', provider());
  const master = () =>
    kdf().deriveKey('TlsMasterSecret', new TlsMasterSecretParameterSpec({ ...randoms, premasterSecret }));
  const cut = (masterSecret: SecretKey, keyLength: number, ivLength: number) =>
    kdf().deriveKeyMaterial(
      new TlsKeyMaterialParameterSpec({ ...randoms, masterSecret, keyAlgorithm: 'AES', keyLength, ivLength }),
    );

  it('does not give away a traffic key as the IVs of shorter keys', () => {
    const { clientIv, serverIv } = cut(master(), 16, 16);
    const masterSecret = master();
    expectKey(cut(masterSecret, 32, 4).serverKey, Buffer.concat([clientIv, serverIv]));
    expect(() => cut(masterSecret, 16, 16)).toThrow(/keys of 32 bytes/);
  });

  it.each([0x35, 0x42])('has keys that take the return value %i for a wrong tag', (value) => {
    const cipher = Cipher.getInstance('AES/GCM/NoPadding');
    cipher.init(Cipher.DECRYPT_MODE, cut(master(), 16, 4).clientKey, new GCMParameterSpec(128, NONCE));
    intercept(([name], real) => (name === 'C_Decrypt' ? (real(), value) : real()));
    expect(() => cipher.doFinal(new Uint8Array(20))).toThrow(AEADBadTagError);
  });
});
