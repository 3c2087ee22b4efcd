// What the provider framework costs, and where the Node provider should go ahead of the portable one.
import { ecdh, SecretScalar } from '@anycurve/curves';
import {
  Cipher,
  ECGenParameterSpec,
  ECParameterSpec,
  ECPublicKey,
  GCMParameterSpec,
  KeyAgreement,
  KeyFactory,
  type KeyPair,
  KeyPairGenerator,
  Mac,
  MessageDigest,
  type Provider,
  type PublicKey,
  type RawPublicKey,
  RawPublicKeySpec,
  SecretKeySpec,
  Security,
  Signature,
} from '@anycurve/spi';
import { figure, printTable, target } from '../../report.ts';
import { freshSigners, type Signer } from '../curves/parties.ts';
import { type Contender, many, MANY_ROUNDS, race } from '../race.ts';

const SETTLING_JOBS = 400;
const MESSAGE = new Uint8Array(64).fill(7);
const RECORD = new Uint8Array(16_384).fill(7);
const WEIERSTRASS = ['P-224', 'P-256', 'P-384', 'P-521', 'secp256k1', 'brainpoolP256r1'];

function generatorFor(name: string, provider?: string): KeyPairGenerator {
  const isWeierstrass = WEIERSTRASS.includes(name);
  const generator = KeyPairGenerator.getInstance<string>(isWeierstrass ? 'EC' : name.replace('-2048', ''), provider);
  if (isWeierstrass) generator.initialize(new ECGenParameterSpec(name));
  if (name === 'RSA-2048') generator.initialize(2048);
  return generator;
}

/** The same key as a new object, for which nothing is cached: what a protocol has after reading it off the wire. */
function received(key: PublicKey): PublicKey {
  if (key instanceof ECPublicKey) return new ECPublicKey(key.getW());
  const spec = new RawPublicKeySpec(key.getParams() as object, (key as RawPublicKey).getRawBytes());
  return KeyFactory.getInstance(key.getAlgorithm()).generatePublic(spec);
}

function agree(algorithm: string, provider: string | undefined, own: KeyPair, peer: PublicKey): Provider {
  const agreement = KeyAgreement.getInstance(algorithm, provider);
  agreement.init(own.privateKey);
  agreement.doPhase(peer, true);
  agreement.generateSecret();
  return agreement.getProvider();
}

function signer(algorithm: string, provider: string | undefined, own: KeyPair): Signature {
  const signature = Signature.getInstance(algorithm, provider);
  signature.initSign(own.privateKey);
  signature.update(MESSAGE);
  return signature;
}

async function facadeOverhead(): Promise<void> {
  const curve = ECParameterSpec.named('P-256');
  const generator = generatorFor('P-256', 'Anycurve');
  const [own, scalar] = [generator.generateKeyPair(), SecretScalar.random(curve)];
  const peer = many(() => generator.generateKeyPair().publicKey as ECPublicKey);
  const { bare, facade } = await race(
    { bare: (call) => ecdh(scalar, peer(call).getW()), facade: (call) => agree('ECDH', 'Anycurve', own, peer(call)) },
    MANY_ROUNDS,
  );
  console.log(`P-256 ECDH: ${figure(bare)} µs bare, ${figure(facade)} µs from getInstance to generateSecret`);
  target('per cent that the facades add to a P-256 ECDH', 100 * (facade / bare - 1), { atMost: 5 });
}

/** One job, done by the named provider or by the default choice. It returns the provider that did it. */
type Job = (provider: string | undefined, call: number) => Provider;

function* symmetricJobs(): Iterable<[string, Job]> {
  const key = new SecretKeySpec(MESSAGE.subarray(0, 32), 'Generic');
  yield [
    'SHA-256, 16 KiB',
    (provider) => {
      const digest = MessageDigest.getInstance('SHA-256', provider);
      digest.digest(RECORD);
      return digest.getProvider();
    },
  ];
  yield [
    'HmacSHA256, 64 bytes',
    (provider) => {
      const mac = Mac.getInstance('HmacSHA256', provider);
      mac.init(key);
      mac.doFinal(MESSAGE);
      return mac.getProvider();
    },
  ];
  for (const algorithm of ['AES/GCM/NoPadding', 'ChaCha20-Poly1305']) {
    yield [
      `${algorithm}, 16 KiB`,
      (provider) => {
        const cipher = Cipher.getInstance(algorithm, provider);
        cipher.init(Cipher.ENCRYPT_MODE, key, new GCMParameterSpec(128, MESSAGE.subarray(0, 12)));
        cipher.doFinal(RECORD);
        return cipher.getProvider();
      },
    ];
  }
}

function* agreementJobs(name: string): Iterable<[string, Job]> {
  const algorithm = WEIERSTRASS.includes(name) ? 'ECDH' : 'XDH';
  const generator = generatorFor(name);
  const peer = many(() => generator.generateKeyPair().publicKey);
  yield [
    `${name}, new key and agreement`,
    (provider, call) =>
      agree(algorithm, provider, generatorFor(name, provider).generateKeyPair(), received(peer(call))),
  ];
}

function* signatureJobs(name: string): Iterable<[string, Job]> {
  const algorithm = WEIERSTRASS.includes(name) ? 'SHA256withECDSA' : name === 'RSA-2048' ? 'SHA256withRSA' : name;
  const own = generatorFor(name).generateKeyPair();
  const signed = signer(algorithm, undefined, own).sign();
  const verifying =
    (signerAt: (call: number) => Pick<Signer, 'key' | 'signature'>): Job =>
    (provider, call) => {
      const signature = Signature.getInstance(algorithm, provider);
      const { key, signature: value } = signerAt(call);
      signature.initVerify(key);
      signature.update(MESSAGE);
      if (!signature.verify(value)) throw new Error(`a signature by ${name} does not verify`);
      return signature.getProvider();
    };
  yield [
    `${name}, sign`,
    (provider) => {
      const signature = signer(algorithm, provider, own);
      signature.sign();
      return signature.getProvider();
    },
  ];
  yield [`${name}, verify, key used before`, verifying(() => ({ key: own.publicKey, signature: signed }))];
  if (name === 'RSA-2048') return;
  const fresh = freshSigners(algorithm, WEIERSTRASS.includes(name) ? ECParameterSpec.named(name) : undefined);
  yield [`${name}, verify, new key`, verifying(fresh)];
}

async function providerChoice(): Promise<void> {
  const jobs = [
    ...symmetricJobs(),
    ...[...WEIERSTRASS, 'X25519', 'X448'].flatMap((name) => [...agreementJobs(name)]),
    ...[...WEIERSTRASS, 'Ed25519', 'Ed448', 'RSA-2048'].flatMap((name) => [...signatureJobs(name)]),
  ];
  const rows: string[][] = [];
  let worstNode = 0;
  for (const [title, job] of jobs) {
    const lanes = Security.getProviders().map((each): [string, Contender] => [
      each.getName(),
      (call) => job(each.getName(), call),
    ]);
    const times = await race(Object.fromEntries(lanes));
    // The choice may depend on how many such jobs the process has done.
    for (let call = 0; call < SETTLING_JOBS; call++) job(undefined, call);
    const chosen = job(undefined, 1).getName();
    if (chosen === 'Node') worstNode = Math.max(worstNode, times.Node / times.Anycurve);
    rows.push([title, figure(times.Anycurve), figure(times.Node), chosen]);
  }
  printTable(['µs', 'Anycurve', 'Node', 'chosen by default'], rows);
  target("Node's time over Anycurve's, at worst, where Node is chosen", worstNode, { atMost: 1 });
}

await facadeOverhead();
await providerChoice();
