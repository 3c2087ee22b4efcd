// The costliest chains that we know of within the limits of TLS: 16 certificates and 128 KiB.
import { randomBytes } from 'node:crypto';
import { constructedTag, der, primitiveTag, Tag } from '@anycurve/der';
import { ECParameterSpec, type KeyPair, KeyPairGenerator } from '@anycurve/spi';
import {
  certificate,
  ECDSA_SHA256,
  extension,
  IS_CA,
  keyOnCurve,
  largestCurve,
  type Parts,
  rsaKey,
  slowCurveMaker,
  times,
} from './forgery.ts';

/** What is trusted, and what a peer sends, leaf first. */
export interface Attack {
  roots: Uint8Array[];
  chain: Uint8Array[];
}

/** What one large part may take, so that the rest of the chain still fits. */
const BULK = 120_000;
/** The certificates of one name in a large trust store, such as a list of passport CAs. */
const NAMESAKES = 30;

function newKeys(kind: string | ECParameterSpec = 'P-256'): KeyPair {
  if (kind === 'Ed448') return KeyPairGenerator.getInstance(kind).generateKeyPair();
  const generator = KeyPairGenerator.getInstance('EC');
  generator.initialize(typeof kind === 'string' ? ECParameterSpec.named(kind) : kind);
  return generator.generateKeyPair();
}

const newKey = (kind?: string | ECParameterSpec): Uint8Array => newKeys(kind).publicKey.getEncoded();
const { publicKey, privateKey: signer } = newKeys();
const key = publicKey.getEncoded();
const root = certificate({ subject: 'CN=Root', issuer: 'CN=Root', key });
const slowCurve = slowCurveMaker();

/** A leaf under fifteen forged CAs, each of which claims to be issued by any of the roots. */
function forgedUnder(rootKeys: Uint8Array[], parts: () => Partial<Parts> = () => ({})): Attack {
  const roots = rootKeys.map((each) => certificate({ subject: 'CN=Root', issuer: 'CN=Root', key: each }));
  const forged = times(15, () => certificate({ subject: 'CN=CA', issuer: 'CN=Root', key: newKey(), ...parts() }));
  return { roots, chain: [certificate({ subject: 'CN=Leaf', issuer: 'CN=CA', key }), ...forged] };
}

function forgedUnderRsa(bits: number, exponentBits: number): Attack {
  const algorithm = der.sequence(der.oid('1.2.840.113549.1.1.11'));
  const signature = Uint8Array.of(0, ...randomBytes(bits / 8 - 1));
  const rootKeys = times(NAMESAKES, () => rsaKey(bits, exponentBits));
  return forgedUnder(rootKeys, () => ({ algorithm, signature }));
}

function forgedUnderCurve(curve: string | ECParameterSpec, parts: Partial<Parts> = {}): Attack {
  const rootKeys = times(NAMESAKES, () => newKey(curve));
  return forgedUnder(rootKeys, () => parts);
}

/** One forged leaf, directly under the root. */
function forgedLeaf(parts: Partial<Parts>): Attack {
  return { roots: [root], chain: [certificate({ subject: 'CN=Leaf', issuer: 'CN=Root', key, ...parts })] };
}

/** Seven forged certificates, whose subjects take up nearly all the room. */
function withLongNames(rdns: (index: number) => Uint8Array[]): Attack {
  const subjects = times(7, (index) => der.sequenceOf(rdns(index)));
  return { roots: [root], chain: subjects.map((subject) => certificate({ subject, issuer: 'CN=Root', key })) };
}

const rdn = (text: string, type: number = Tag.UTF8_STRING): Uint8Array =>
  der.setOf([der.sequence(der.oid('2.5.4.3'), der.string(text, type))]);
const dns = (text: string): Uint8Array => der.string(text, Tag.IA5_STRING, primitiveTag(2));
const altNames = (names: Uint8Array[]): Uint8Array => extension('2.5.29.17', der.sequenceOf(names));
const unknownExtensions = (count: number): Uint8Array[] => times(count, (i) => extension(`2.9.${i}`, new Uint8Array()));
const filledWith = (name: Uint8Array): Attack =>
  forgedLeaf({ extensions: [altNames(times(Math.floor(BULK / name.length), () => name))] });

/** Five levels of three genuine certificates each, which make 243 paths. */
function genuineLadder(ofCa: Uint8Array[], ofLeaf: Uint8Array[]): Attack {
  const name = (level: number): string => (level < 5 ? `CN=${level}` : 'CN=Root');
  const authorities = times(15, (i) =>
    certificate({ subject: name(i % 5), issuer: name((i % 5) + 1), key, signer, extensions: [IS_CA, ...ofCa] }),
  );
  const leaf = certificate({ subject: 'CN=Leaf', issuer: name(0), key, signer, extensions: ofLeaf });
  return { roots: [root], chain: [leaf, ...authorities] };
}

const REQUIRES_POLICY = extension('2.5.29.36', der.sequence(der.integer(0, primitiveTag(0))));

export const ATTACKS: Record<string, () => Attack> = {
  'slow curves in the signature algorithms': () =>
    forgedUnder([key], () => ({ algorithm: der.sequence(der.oid(ECDSA_SHA256), slowCurve()) })),
  'slow curves in the keys': () => forgedUnder([key], () => ({ key: keyOnCurve(slowCurve()) })),
  'a slow curve, signed by a genuine end entity': () => ({
    roots: [root],
    chain: [
      certificate({ subject: 'CN=Leaf', issuer: 'CN=CA', key }),
      certificate({ subject: 'CN=CA', issuer: 'CN=Site', key: keyOnCurve(slowCurve()), signer }),
      certificate({ subject: 'CN=Site', issuer: 'CN=Root', key, signer, extensions: unknownExtensions(1) }),
    ],
  }),
  '30 roots of one name: P-256': () => forgedUnderCurve('P-256'),
  '30 roots of one name: brainpoolP256r1': () => forgedUnderCurve('brainpoolP256r1'),
  '30 roots of one name: P-384': () => forgedUnderCurve('P-384'),
  '30 roots of one name: brainpoolP512r1': () => forgedUnderCurve('brainpoolP512r1'),
  '30 roots of one name: Ed448': () =>
    forgedUnderCurve('Ed448', {
      algorithm: der.sequence(der.oid('1.3.101.113')),
      signature: Uint8Array.of(...newKey('Ed448').slice(-57), ...randomBytes(55), 0, 0),
    }),
  '30 roots of one name: a 1,024-bit curve': () => forgedUnderCurve(largestCurve()),
  '30 roots of one name: RSA-4096': () => forgedUnderRsa(4096, 17),
  '30 roots of one name: RSA-16384': () => forgedUnderRsa(16_384, 17),
  '30 roots of one name: RSA-16384, 64-bit e': () => forgedUnderRsa(16_384, 64),
  '30 roots of one name, SHA3-512 over 120 kB': () => ({
    roots: forgedUnderCurve('P-256').roots,
    chain: forgedLeaf({
      algorithm: der.sequence(der.oid('2.16.840.1.101.3.4.3.12')),
      extensions: [extension('2.9.1', new Uint8Array(BULK))],
    }).chain,
  }),
  'genuine P-521 CAs beside forged ones': () => {
    const top = newKeys('P-521');
    const genuine = times(8, () =>
      certificate({ subject: 'CN=CA', issuer: 'CN=Root', key: newKey('P-521'), signer: top.privateKey }),
    );
    const forged = times(8, () => certificate({ subject: 'CN=CA', issuer: 'CN=CA', key: newKey() }));
    return { roots: forgedUnder([top.publicKey.getEncoded()]).roots, chain: [...forged, ...genuine] };
  },
  'a maze of long keys with no way out': () => {
    const longKey = (last: number): Uint8Array => der.sequence(der.octetString(new Uint8Array(7000).with(-1, last)));
    const maze = times(15, (i) => certificate({ subject: 'CN=CA', issuer: 'CN=CA', key: longKey(i) }));
    // The one way to the root has the name and key of the leaf, so every path to it is a circle.
    return { roots: [root], chain: [...maze, certificate({ subject: 'CN=CA', issuer: 'CN=Root', key: longKey(0) })] };
  },
  'names of combining marks': () => withLongNames((i) => [rdn(i + '\u0301'.repeat(4000) + '\u0316'.repeat(4000))]),
  'names that normalise to 18 times their length': () =>
    withLongNames((i) => [rdn(i + '\ufdfa'.repeat(8000), Tag.BMP_STRING)]),
  'names of control characters': () => withLongNames((i) => [rdn(i + '\x01'.repeat(16_000))]),
  'names of 1,200 attributes': () => withLongNames(() => times(1200, () => rdn('é'))),
  '12,000 extensions': () => forgedLeaf({ extensions: unknownExtensions(12_000) }),
  '60,000 empty DNS names': () => filledWith(dns('')),
  '30,000 empty directory names': () => filledWith(der.explicit(4, der.sequence())),
  '60,000 damaged addresses': () => filledWith(der.octetString(new Uint8Array(), primitiveTag(7))),
  '60,000 damaged directory names': () => filledWith(der.element(constructedTag(4), [])),
  '64 damaged names in each certificate': () =>
    forgedUnder([key], () => ({ extensions: [IS_CA, altNames(times(64, () => der.element(constructedTag(4), [])))] })),
  'both 30 roots and 28,000 directory names': () => {
    const { roots, chain } = forgedUnderCurve('brainpoolP256r1');
    const extensions = [altNames(times(28_000, () => der.explicit(4, der.sequence())))];
    return { roots, chain: chain.with(0, certificate({ subject: 'CN=Leaf', issuer: 'CN=CA', key, extensions })) };
  },
  'genuine CAs, 243 paths, name constraints': () => {
    const host = (label: string): Uint8Array => dns(`${label}.example.com`);
    const subtrees = times(250, (i) => der.sequence(host(`b${i}`)));
    const constraints = extension('2.5.29.30', der.sequence(der.sequenceOf(subtrees, constructedTag(1))));
    return genuineLadder([constraints], [altNames([...times(500, (i) => host(`a${i}`)), host('b249')])]);
  },
  'genuine CAs, 243 paths, policies': () => {
    const policies = der.sequenceOf(times(900, (i) => der.sequence(der.oid(`2.9.${i}`))));
    return genuineLadder([extension('2.5.29.32', policies), REQUIRES_POLICY], unknownExtensions(1));
  },
  'genuine CAs, 243 paths, 10,000 extensions': () => genuineLadder([REQUIRES_POLICY], unknownExtensions(10_000)),
};
