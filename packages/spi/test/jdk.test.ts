import { describeWith, fromHex, program, toHex } from '@anycurve/testing';
import { beforeAll, describe, expect, it } from 'vitest';
import {
  Cipher,
  GCMParameterSpec,
  IvParameterSpec,
  type KeyPair,
  PSSParameterSpec,
  SecretKeySpec,
} from '../src/index.ts';
import { runHere, runInJdk } from './jdk/script.ts';
import { ecPair, pairOf, PROVIDERS, readPublic, sign, verify } from './support.ts';

const PAIRS: Record<string, KeyPair> = {
  ec: ecPair('P-256'),
  ec384: ecPair('P-384'),
  ec521: ecPair('P-521'),
  x25519: pairOf('X25519'),
  x448: pairOf('X448'),
  ed25519: pairOf('Ed25519'),
  ed448: pairOf('Ed448'),
  rsa: pairOf('RSA'),
  pss: pairOf('RSASSA-PSS'),
};
const GENERATE_IN_JDK = [
  'EC 256',
  'EC 384',
  'EC 521',
  'X25519',
  'X448',
  'Ed25519',
  'Ed448',
  'RSA 2048',
  'RSASSA-PSS 2048',
];
const [KEY, NONCE, OTHER_NONCE, IV] = ['42'.repeat(32), '01'.repeat(12), '02'.repeat(12), '03'.repeat(16)];
const GCM = ['Cipher AES/GCM/NoPadding', `cipherInit 1 aes gcm:128:${NONCE}`];
const PSS = PSSParameterSpec.forDigest('SHA-256');

const define = (name: string, algorithm: string, [pkcs8, spki]: string[]) => [
  `private ${name} ${algorithm} ${pkcs8}`,
  `public ${name}.pub ${algorithm} ${spki}`,
];
const signed = (algorithm: string, name: string, params?: object) =>
  toHex(sign(algorithm, PAIRS[name].privateKey, fromHex('61'), { params }));

function sealed(algorithm: string, params: object) {
  const cipher = Cipher.getInstance(algorithm);
  cipher.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(fromHex(KEY), 'AES'), params);
  return toHex(cipher.doFinal(fromHex('616263')));
}

/** Every sequence of `length` calls, after each of the openings. */
function sequences(openings: string[][], calls: string[], length: number): string[][] {
  return length === 0
    ? openings
    : sequences(openings, calls, length - 1).flatMap((head) => calls.map((call) => [...head, call]));
}

function agreementScripts(algorithm: string, own: string, stranger: string) {
  const start = `KeyAgreement ${algorithm}`;
  const calls = [
    `init ${own}`,
    `doPhase ${own}.pub true`,
    `doPhase ${stranger}.pub true`,
    'generateSecret',
    'generateSecretInto 40 8',
    'generateSecretInto 40 9',
    'generateSecretKey TlsPremasterSecret',
  ];
  const scripts = sequences([[start], [start, `init ${own}`]], calls, 3);
  const isShortAndEarly = (script: string[], index: number) =>
    script[index].endsWith(' 9') && script[index - 1] !== calls[1] && script.slice(0, index).includes(calls[1]);
  return scripts.filter((script) => !script.some((_, index) => isShortAndEarly(script, index)));
}

function signatureScripts(algorithm: string, name: string, signature: string, more: string[] = []) {
  const start = `Signature ${algorithm}`;
  const calls = [`initSign ${name}`, `initVerify ${name}.pub`, 'update 61', 'sign', `verify ${signature}`, ...more];
  const scripts = sequences([[start], [start, `initVerify ${name}.pub`]], calls, 3);
  return scripts.map((script) => [...script, 'update 61', `verify ${signature.slice(2)}`]);
}

function aeadScripts(algorithm: string, key: string, spec: string, params: object) {
  const calls = [
    `cipherInit 1 ${key} ${spec}:${NONCE}`,
    `cipherInit 2 ${key} ${spec}:${OTHER_NONCE}`,
    'updateAAD 68',
    `cipherFinal ${sealed(algorithm, params)}`,
  ];
  return sequences([[`Cipher ${algorithm}`]], calls, 3).filter(
    (script) => script.filter((call) => call === calls[0]).length < 2,
  );
}

/** The scripts on which the two must agree. They steer clear of the differences below. */
const SCRIPTS: Record<string, string[][]> = {
  ECDH: agreementScripts('ECDH', 'ec', 'ed25519'),
  XDH: agreementScripts('XDH', 'x25519', 'x448'),
  SHA256withECDSA: signatureScripts('SHA256withECDSA', 'ec', signed('SHA256withECDSA', 'ec')),
  Ed25519: signatureScripts('Ed25519', 'ed25519', signed('Ed25519', 'ed25519'), ['getParameters']),
  SHA256withRSA: signatureScripts('SHA256withRSA', 'rsa', signed('SHA256withRSA', 'rsa')),
  'RSASSA-PSS': signatureScripts('RSASSA-PSS', 'rsa', signed('RSASSA-PSS', 'rsa', PSS), [
    'setParameter pss:SHA-256:32',
    'getParameters',
  ]),
  'AES-GCM': aeadScripts('AES/GCM/NoPadding', 'aes', 'gcm:128', new GCMParameterSpec(128, fromHex(OTHER_NONCE))),
  HMAC: sequences([['Mac HmacSHA256']], ['macInit aes', 'macUpdate 61', 'macReset', 'macFinal'], 4),
  'parts of arrays': [
    ['secretPart part 3 16', 'secretPart part 70 16', 'ivPart 5 16', 'ivPart 70 16', 'gcmPart 1 12', 'gcmPart -1 12'],
    ['digestInto 7 40'],
    ['Mac HmacSHA256', 'macInit aes', 'macUpdate 61', 'macFinalInto 49', 'macFinalInto 48', 'macFinal'],
    [
      'Signature Ed25519',
      'initSign ed25519',
      'update 61',
      'signInto 9 70',
      'update 61',
      'signInto 0 63',
      'signInto 70 64',
    ],
    [...GCM, 'cipherFinalPart 3 9'],
    [...GCM, 'cipherFinalPartInto 3 9 56', 'cipherFinalPartInto 3 9 5'],
    [...GCM, 'cipherUpdateInto 3 9 20', 'cipherFinalInto 56', 'cipherFinalInto 20'],
    [...GCM, 'cipherFinalPart 75 9'],
  ].map((calls) => [`buffer ${toHex(Uint8Array.from({ length: 80 }, (_, index) => index))}`, ...calls, 'showBuffer']),
  'single calls': [
    ['KeyAgreement ecdh'],
    ['KeyAgreement 1.3.101.110'],
    ['KeyAgreement Unknown'],
    ['KeyAgreement ECDH Unknown'],
    ['KeyAgreement ECDH', 'init x25519'],
    ['KeyAgreement ECDH', 'init ec.pub'],
    ['KeyAgreement ECDH', 'init ec curve:secp384r1'],
    ['KeyAgreement ECDH', 'init ec', 'doPhase ec384.pub true'],
    ['KeyAgreement ECDH', 'init ec', 'doPhase ec true'],
    ['KeyAgreement ECDH', 'init ec521', 'doPhase ec521.pub true', 'generateSecretKey DES', 'generateSecret'],
    ['KeyAgreement X25519', 'init x448'],
    ['KeyAgreement XDH', 'init x25519', 'doPhase x25519.pub false', 'doPhase zero.pub true'],
    ['KeyAgreement X448', 'init x448 named:X448', 'doPhase x448.pub true', 'generateSecret'],
    ['Signature 1.2.840.10045.4.3.3', 'initSign rsa', 'initVerify ed25519.pub'],
    [
      'Signature SHA256withECDSA',
      'initSign ec',
      'setParameter null',
      'setParameter curve:secp256r1',
      'setParameter curve:secp384r1',
    ],
    [
      'Signature SHA512withECDSAinP1363Format',
      'initVerify ec521.pub',
      'update 61',
      `verify ${signed('SHA512withECDSAinP1363Format', 'ec521')}`,
    ],
    ['Signature Ed25519', 'initSign ed448'],
    ['Signature EdDSA', 'initSign ed448', 'setParameter eddsa:true:0102', 'update 61', 'sign'],
    [
      'Signature EdDSA',
      'setParameter eddsa:false:0102',
      'initSign ed25519',
      'update 61',
      'sign',
      'setParameter named:X448',
    ],
    ['Signature RSASSA-PSS', 'setParameter pss:SHA-1:0', 'setParameter null', 'getParameters'],
    ['Signature NONEwithRSA', 'initSign rsa', 'update 61', 'sign'],
    ['Signature SHA3-256withRSA', 'initSign rsa', 'sign', 'initVerify rsa.pub', `verify ${'ff'.repeat(256)}`],
    [
      'Signature RSASSA-PSS',
      'initSign pss',
      'setParameter null',
      'setParameter pss:SHA-512:191',
      'setParameter pss:SHA-1:0',
      'getParameters',
      'sign',
    ],
    ['Cipher ChaCha20-Poly1305', `cipherInit 1 chacha iv:${NONCE}`, 'updateAAD 68', 'cipherFinal 61', 'cipherFinal 61'],
    ['Cipher AES/GCM/NoPadding', `cipherInit 1 aes gcm:96:${IV}`, 'cipherFinal 61', `cipherInit 1 aes gcm:64:${NONCE}`],
    [
      'Cipher AES/CBC/PKCS5Padding',
      `cipherInit 2 aes iv:${IV}`,
      `cipherFinal ${sealed('AES/CBC/PKCS5Padding', new IvParameterSpec(fromHex(IV)))}`,
      `cipherFinal ${IV}`,
    ],
    ['Cipher AES/CBC/NoPadding', `cipherInit 1 aes iv:${IV}`, 'cipherFinal 61', `cipherInit 1 aes iv:${NONCE}`],
    [`private wrong EC ${toHex(PAIRS.rsa.privateKey.getEncoded()!)}`, 'public wrong RSA 3000'],
  ],
};

/** Where docs/migrating.md says that we differ: the calls, and how the last one ends here. */
const DIFFERENCES: [calls: string[], ours: RegExp][] = [
  [['KeyAgreement ECDH', 'init ec', 'doPhase ec.pub false'], /^true$/],
  [['KeyAgreement ECDH', 'init ec curve:secp256r1'], /^ok$/],
  [['KeyAgreement ECDH', 'init ec', 'doPhase ec.pub true', 'generateSecretKey AES'], /^[0-9a-f]{64}$/],
  [['KeyAgreement ECDH', 'init ec', 'doPhase ec.pub true', 'init ec', 'generateSecretInto 1 0'], /^IllegalStateError$/],
  [
    [
      'Signature SHA256withECDSA',
      'initVerify ec.pub',
      'update 61',
      'verify 00',
      `verify ${signed('SHA256withECDSA', 'ec')}`,
    ],
    /^false$/,
  ],
  [['Cipher AES/GCM/NoPadding', `cipherInit 1 chacha gcm:128:${NONCE}`], /^ok$/],
  [[`buffer ${IV}`, 'digestInto 0 16'], /^ShortBufferError$/],
  [['Signature Ed25519', 'initVerify ed25519.pub', 'verify 00'], /^SignatureError$/],
  [['Signature SHA256withECDSA', 'initVerify ec.pub', 'verify 3006020100020101'], /^SignatureError$/],
  [['Signature SHA256withECDSA', 'initSign ec', 'initSign rsa', 'sign'], /^SignatureError$/],
  [['Cipher AES/GCM/NoPadding', `cipherInit 1 aes gcm:128:${NONCE}`, `cipherInit 1 aes gcm:128:${NONCE}`], /^ok$/],
];

/** Two random signatures cannot be equal, but they can be good for the same message. */
function comparable(script: string[], results: string[]) {
  const [, algorithm] = script[0].split(' ');
  const options = algorithm === 'RSASSA-PSS' ? { params: PSS } : {};
  const isRandom = algorithm === 'SHA256withECDSA' || script.includes('setParameter pss:SHA-256:32');
  return script.map((call, index) => {
    if (!isRandom || call !== 'sign' || results[index].endsWith('Error'))
      return `${call.slice(0, 40)}: ${results[index]}`;
    const { publicKey } = PAIRS[options.params ? 'rsa' : 'ec'];
    const message = ['', '61', '6161'].find((each) =>
      verify(algorithm, publicKey, fromHex(each), fromHex(results[index]), options),
    );
    expect(message).toBeDefined();
    return `sign: good for "${message}"`;
  });
}

describeWith([program('java')], 'beside the JDK', () => {
  const setup = [
    ...Object.entries(PAIRS).flatMap(([name, { privateKey, publicKey }]) => [
      ...define(name, publicKey.getAlgorithm(), [privateKey.getEncoded()!, publicKey.getEncoded()].map(toHex)),
      `describe ${name}`,
      `describe ${name}.pub`,
    ]),
    `public zero.pub XDH 302a300506032b656e032100${'00'.repeat(32)}`,
    `secret aes AES ${KEY}`,
    `secret chacha ChaCha20 ${KEY}`,
  ];
  const generation = GENERATE_IN_JDK.map((each) => `generate ${each}`);
  const inJdk = new Map<string[], string[]>();

  function runAll(scripts: string[][], runner: (lines: string[]) => string[]) {
    const results = runner(scripts.flat());
    return new Map(scripts.map((script) => [script, results.splice(0, script.length)]));
  }

  beforeAll(() => {
    const scripts = [setup, generation, ...Object.values(SCRIPTS).flat(), ...DIFFERENCES.map(([calls]) => calls)];
    for (const [script, results] of runAll(scripts, runInJdk)) inJdk.set(script, results);
  });

  describe.each(PROVIDERS)('the %s provider', (provider) => {
    const here = (scripts: string[][]) => runAll([setup, ...scripts], (lines) => runHere(lines, provider));

    it('has its keys read, described and written back alike', () => {
      expect(inJdk.get(setup)).toEqual(here([]).get(setup));
      expect(inJdk.get(setup)!.filter((result) => result.endsWith('Error'))).toEqual([]);
    });

    it.each(Object.keys(SCRIPTS))('gives the same bytes and errors for %s', (title) => {
      const ours = here(SCRIPTS[title]);
      for (const script of SCRIPTS[title]) {
        expect(comparable(script, ours.get(script)!)).toEqual(comparable(script, inJdk.get(script)!));
      }
    });

    it.each(DIFFERENCES)('differs on purpose (%#)', (calls, expected) => {
      expect(here([calls]).get(calls)!.at(-1)).toMatch(expected);
      expect(inJdk.get(calls)!.at(-1)).not.toMatch(expected);
    });
  });

  it('works with the keys that the JDK makes, as the JDK does', () => {
    const uses: Record<string, string[]> = {
      EC: ['KeyAgreement ECDH', 'init key', 'doPhase key.pub true', 'generateSecret'],
      XDH: ['KeyAgreement XDH', 'init key', 'doPhase key.pub true', 'generateSecret'],
      EdDSA: ['Signature EdDSA', 'initSign key', 'sign'],
      RSA: ['Signature SHA384withRSA', 'initSign key', 'sign'],
      'RSASSA-PSS': ['Signature RSASSA-PSS', 'initSign key', 'setParameter pss:SHA-384:0', 'sign'],
    };
    const lines = inJdk.get(generation)!.flatMap((pair) => {
      const algorithm = readPublic(fromHex(pair.split(' ')[1])).getAlgorithm();
      return [...define('key', algorithm, pair.split(' ')), ...uses[algorithm]];
    });
    const expected = runInJdk(lines);
    expect(expected.filter((result) => result.endsWith('Error'))).toEqual([]);
    for (const provider of PROVIDERS) expect(runHere(lines, provider)).toEqual(expected);
  });
});
