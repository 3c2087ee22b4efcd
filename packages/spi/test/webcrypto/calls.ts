// A seeded table of good and bad calls on P-256. It imports nothing of vitest, so that any Node can run it.
import { createCipheriv, createECDH, createHash, createPrivateKey, createPublicKey, sign } from 'node:crypto';

let draws = 0;
const bytes = (length: number) => createHash('shake256', { outputLength: length }).update(`calls/${draws++}`).digest();
const below = (bound: number) => bytes(4).readUInt32BE() % bound;
const pick = <Item>(items: readonly Item[]) => items[below(items.length)];

function material(curve: string, crv: string, size: number) {
  const ecdh = createECDH(curve);
  const d = bytes(size);
  ecdh.setPrivateKey(d);
  const raw = ecdh.getPublicKey();
  const [x, y] = [raw.subarray(1, 1 + size), raw.subarray(1 + size)].map((half) => half.toString('base64url'));
  const publicJwk = { kty: 'EC', crv, x, y };
  const privateJwk = { ...publicJwk, d: d.toString('base64url') };
  const keyObject = createPrivateKey({ key: privateJwk, format: 'jwk' });
  const pkcs8 = keyObject.export({ type: 'pkcs8', format: 'der' });
  const spki = createPublicKey(keyObject).export({ type: 'spki', format: 'der' });
  return { keyObject, raw, compressed: ecdh.getPublicKey(null, 'compressed'), spki, pkcs8, publicJwk, privateJwk };
}

export const alice = material('prime256v1', 'P-256', 32);
const bob = material('prime256v1', 'P-256', 32);
const larger = material('secp384r1', 'P-384', 48);
export const message = bytes(70);
const [secret, iv] = [bytes(32), bytes(16)];

const ECDSA = { name: 'ECDSA', namedCurve: 'P-256' };
const ECDH = { name: 'ECDH', namedCurve: 'P-256' };
const DERIVE = ['deriveKey', 'deriveBits'];
const WRAP = ['wrapKey', 'unwrapKey'];

/** The arguments of `importKey` for each key that the calls use. */
export const KEYS = {
  signer: ['pkcs8', alice.pkcs8, ECDSA, true, ['sign']],
  lockedSigner: ['pkcs8', alice.pkcs8, ECDSA, false, ['sign']],
  verifier: ['spki', alice.spki, ECDSA, true, ['verify']],
  lockedVerifier: ['raw', alice.raw, ECDSA, false, ['verify']],
  otherVerifier: ['spki', bob.spki, ECDSA, true, ['verify']],
  idleVerifier: ['spki', alice.spki, ECDSA, true, []],
  own: ['jwk', alice.privateJwk, ECDH, true, DERIVE],
  ownForBits: ['pkcs8', alice.pkcs8, ECDH, false, ['deriveBits']],
  ownForKeys: ['pkcs8', alice.pkcs8, ECDH, false, ['deriveKey']],
  peer: ['raw', bob.raw, ECDH, true, []],
  lockedPeer: ['jwk', bob.publicJwk, ECDH, false, []],
  largerPeer: ['spki', larger.spki, { name: 'ECDH', namedCurve: 'P-384' }, true, []],
  gcm: ['raw', secret, 'AES-GCM', false, WRAP],
  cbc: ['raw', secret, 'AES-CBC', false, WRAP],
  kw: ['raw', secret, 'AES-KW', false, WRAP],
  gcmForData: ['raw', secret, 'AES-GCM', true, ['encrypt', 'decrypt']],
};

/** Stands for a key in the table. Each side puts in its own. */
export class KeyName {
  name: keyof typeof KEYS;

  constructor(name: keyof typeof KEYS) {
    this.name = name;
  }
}

const key = (name: keyof typeof KEYS) => new KeyName(name);
const keys = (...names: (keyof typeof KEYS)[]) => names.map(key);
const flipped = (data: Buffer, at: number) => Buffer.from(data.with(at, data.at(at)! ^ 1));
const views = (data: Buffer) => {
  const { buffer } = Uint8Array.of(9, ...data, 9);
  return [data, buffer.slice(1, -1), new DataView(buffer, 1, data.length)];
};

const ANY_KEY = [...keys(...(Object.keys(KEYS) as (keyof typeof KEYS)[])), null, {}, 'key'];
const NOT_BYTES = ['text', null, undefined, 7, [1, 2], {}, new Uint8Array(new SharedArrayBuffer(8))];
const NOT_ALGORITHMS = [{}, null, undefined, 5, 'nonsense', { name: 'ECDSA ' }, 'ECDSA', 'ECDH', 'SHA-256'];
const FORMATS = ['raw', 'spki', 'pkcs8', 'jwk', 'JWK', 'pem', '', undefined];
const EXTRACTABLE = [true, false, 1, 0, 'no', undefined];
const HASHES = ['SHA-1', 'SHA-256', 'SHA-384', 'SHA-512'];
const ANY_USAGES = [
  ...[[], ['sign'], ['verify'], ['verify', 'sign'], ['sign', 'sign'], ['deriveBits'], DERIVE, ['encrypt'], WRAP],
  ...[['sign', 'deriveBits'], ['Sign'], [1], 'sign', null, undefined, {}, new Set(['sign'])],
];
const ANY_KEY_ALGORITHM = [
  ...[ECDSA, ECDH, { ...ECDSA, name: 'ecdsa' }, { ...ECDH, hash: 'nonsense' }, { name: 'ECDSA' }],
  ...['P-384', 'p-256', 'P-257', '', 256].map((namedCurve) => ({ name: 'ECDSA', namedCurve })),
  ...NOT_ALGORITHMS,
];
const ANY_SIGNING = [
  ...[...HASHES, 'sha-256', { name: 'SHA-384' }].map((hash) => ({ name: 'ecdsa', hash })),
  ...['MD5', 'SHA-224', 'SHA256', {}, null, undefined, 'AES-GCM'].map((hash) => ({ name: 'ECDSA', hash })),
  ...['HMAC', 'Ed25519', 'RSASSA-PKCS1-v1_5', 'RSA-PSS', { name: 'RSA-PSS', saltLength: 32 }, 'AES-GCM'],
  ...NOT_ALGORITHMS,
];
const ANY_AGREEMENT = [
  ...[...ANY_KEY, undefined].map((peer) => ({ name: 'ECDH', public: peer })),
  ...['ecdh', 'X25519', 'ECDSA'].map((name) => ({ name, public: key('peer') })),
  ...['HKDF', { name: 'HKDF', hash: 'SHA-256', salt: iv, info: iv }, ...NOT_ALGORITHMS],
];
const WRAPPINGS = {
  gcm: { name: 'AES-GCM', iv, additionalData: message },
  cbc: { name: 'AES-CBC', iv },
  kw: 'AES-KW',
};
const ANY_WRAPPING = [
  ...Object.values(WRAPPINGS),
  ...['AES-GCM', { name: 'AES-CBC', iv: secret }, { name: 'AES-GCM', iv, tagLength: 7 }, 'RSA-OAEP', 'HMAC'],
  ...NOT_ALGORITHMS,
];

/** The good values of one argument, and values that may be bad. */
type Argument = [good: unknown[], others: unknown[]];

function spoiltJwks(jwk: object) {
  const members = {
    kty: ['RSA', 'ec', undefined],
    crv: ['P-384', 'secp256r1', undefined],
    x: [bob.publicJwk.x, '', undefined],
    y: [bob.publicJwk.y, undefined],
    d: [bob.privateJwk.d, Buffer.alloc(32).toString('base64url'), Buffer.alloc(32, 255).toString('base64url')],
    use: ['sig', 'enc', 'other'],
    alg: ['ES256', 'ES384', 'ECDH-ES', 'RS256'],
    ext: [true, false, 0],
    key_ops: [[], ['sign'], ['verify'], ['sign', 'sign'], DERIVE, ['sign', 'verify', 'other'], 'sign'],
    kid: ['a name'],
  };
  return Object.entries(members).flatMap(([name, values]) => values.map((value) => ({ ...jwk, [name]: value })));
}

function spoiltBytes(data: Buffer) {
  const others = [alice, larger].flatMap(({ raw, spki, pkcs8 }) => [raw, spki, pkcs8]);
  return [flipped(data, -1), flipped(data, 0), data.subarray(0, -1), Buffer.of(), Buffer.of(0), ...others];
}

/** A key to import or unwrap: its format, its data, and the arguments that follow them. */
function encodedKey(): [string, Buffer | object, Argument[]] {
  const [format, data, isPrivate] = pick([
    ['raw', alice.raw, false],
    ['raw', alice.compressed, false],
    ['spki', alice.spki, false],
    ['pkcs8', alice.pkcs8, true],
    ['jwk', alice.publicJwk, false],
    ['jwk', alice.privateJwk, true],
  ] as const);
  const [algorithm, usages] = pick([
    [ECDSA, isPrivate ? ['sign'] : ['verify']],
    [ECDH, isPrivate ? DERIVE : []],
  ]);
  return [
    format,
    data,
    [
      [[algorithm], ANY_KEY_ALGORITHM],
      [[true, false], EXTRACTABLE],
      [[usages], ANY_USAGES],
    ],
  ];
}

function encrypted(data: Buffer | object) {
  const cipher = createCipheriv('aes-256-gcm', secret, iv).setAAD(message);
  return Buffer.concat([
    cipher.update(Buffer.isBuffer(data) ? data : JSON.stringify(data)),
    cipher.final(),
    cipher.getAuthTag(),
  ]);
}

const spoilt = (data: Buffer | object) => (Buffer.isBuffer(data) ? spoiltBytes(data) : spoiltJwks(data));
const agreement: Argument = [keys('peer', 'lockedPeer').map((peer) => ({ name: 'ECDH', public: peer })), ANY_AGREEMENT];
const cipher = (): Argument[] => [
  [[WRAPPINGS.gcm], ANY_WRAPPING],
  [keys('gcmForData', 'signer', 'peer'), ANY_KEY],
  [[message], NOT_BYTES],
];

const METHODS: Record<string, () => Argument[]> = {
  generateKey() {
    const [algorithm, usages] = pick([
      [ECDSA, ['sign', 'verify']],
      [ECDH, DERIVE],
    ]);
    return [
      [[algorithm], ANY_KEY_ALGORITHM],
      [[true, false], EXTRACTABLE],
      [[usages], ANY_USAGES],
    ];
  },
  importKey() {
    const [format, data, rest] = encodedKey();
    return [
      [[format], FORMATS],
      [Buffer.isBuffer(data) ? views(data) : [data], [...spoilt(data), ...NOT_BYTES, alice.publicJwk, alice.raw]],
      ...rest,
    ];
  },
  exportKey: () => [
    [FORMATS.slice(0, 4), FORMATS],
    [keys('signer', 'verifier', 'own', 'peer'), ANY_KEY],
  ],
  sign: () => [
    [HASHES.map((hash) => ({ name: 'ECDSA', hash })), ANY_SIGNING],
    [keys('signer', 'lockedSigner'), ANY_KEY],
    [views(message), NOT_BYTES],
  ],
  verify() {
    const hash = pick(HASHES);
    const signature = sign(hash.replace('-', ''), message, { key: alice.keyObject, dsaEncoding: 'ieee-p1363' });
    const malformed = [Buffer.alloc(64), Buffer.alloc(64, 255), sign('sha256', message, alice.keyObject)];
    return [
      [[{ name: 'ECDSA', hash }], ANY_SIGNING],
      [keys('verifier', 'lockedVerifier'), ANY_KEY],
      [views(signature), [...spoiltBytes(signature), ...malformed, ...NOT_BYTES]],
      [views(message), [flipped(message, 3), Buffer.of(), ...NOT_BYTES]],
    ];
  },
  deriveBits: () => [
    agreement,
    [keys('own', 'ownForBits'), ANY_KEY],
    [
      [256, 128, null, below(257)],
      [0, 1, 255, 257, 264, -8, 2 ** 32 + 8, 8.9, '16', NaN, undefined],
    ],
  ],
  deriveKey() {
    const [type, usages] = pick([
      [{ name: 'AES-GCM', length: pick([128, 192, 256]) }, ['encrypt']],
      [{ name: 'aes-kw', length: 128 }, WRAP],
      [{ name: 'HMAC', hash: pick(HASHES), length: pick([128, 256]) }, ['sign']],
      [pick(['HKDF', 'PBKDF2']), DERIVE],
    ]);
    const types = [
      ...[undefined, 0, 100, 512, -1].map((length) => ({ name: 'AES-CTR', length })),
      ...[undefined, 0, 264].map((length) => ({ name: 'HMAC', hash: 'SHA-256', length })),
      ...['HMAC', { name: 'HMAC', hash: 'MD5' }, ECDSA, 'nonsense', {}],
    ];
    return [
      agreement,
      [keys('own', 'ownForKeys'), ANY_KEY],
      [[type], types],
      [[true, false], EXTRACTABLE],
      [[usages], ANY_USAGES],
    ];
  },
  wrapKey() {
    const [format, wrapped] = pick([
      ['pkcs8', 'signer'],
      ['jwk', 'own'],
      ['jwk', 'verifier'],
      ['spki', 'verifier'],
      ['raw', 'peer'],
    ] as const);
    const under = pick(['gcm', 'cbc', 'kw'] as const);
    return [
      [[format], FORMATS],
      [keys(wrapped), ANY_KEY],
      [keys(under), ANY_KEY],
      [[WRAPPINGS[under]], ANY_WRAPPING],
    ];
  },
  unwrapKey() {
    const [format, data, rest] = encodedKey();
    const others = [...spoilt(data).map(encrypted), flipped(encrypted(data), 5), ...NOT_BYTES];
    return [
      [[format], FORMATS],
      [views(encrypted(data)), others],
      [keys('gcm'), ANY_KEY],
      [[WRAPPINGS.gcm], ANY_WRAPPING],
      ...rest,
    ];
  },
  encrypt: cipher,
  decrypt: cipher,
};

export interface Call {
  method: string;
  args: unknown[];
}

/** Each call starts out good. Most then have one or two arguments replaced, and a few lose their last. */
export function* calls(count: number): Iterable<Call> {
  for (let index = 0; index < count; index++) {
    const method = pick([...Object.keys(METHODS), 'importKey', 'importKey', 'unwrapKey']);
    const parameters = METHODS[method]();
    const args = parameters.map(([good]) => pick(good));
    for (let faults = pick([0, 1, 1, 1, 2]); faults > 0; faults--) {
      const at = below(args.length);
      args[at] = pick(parameters[at][1]);
    }
    yield { method, args: below(50) === 0 ? args.slice(0, -1) : args };
  }
}
