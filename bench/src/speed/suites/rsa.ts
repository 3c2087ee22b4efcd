// RSA in the Anycurve provider, beside the OpenSSL of this Node, and beside node-forge.
import { generateKeyPairSync, type KeyObject, sign, verify } from 'node:crypto';
import { KeyFactory, KeyPairGenerator, PKCS8EncodedKeySpec, Signature, X509EncodedKeySpec } from '@anycurve/spi';
import forge from 'node-forge';
import { figure, printTable, target } from '../../report.ts';
import { type Contender, race } from '../race.ts';

const MESSAGE = new Uint8Array(64).fill(7);
/** The time to find two primes varies widely, so the mean is taken over many keys. */
const KEYS = 40;

type Pair = Record<'ours' | 'theirs', Contender>;

function signing(key: KeyObject): Pair {
  const spec = new PKCS8EncodedKeySpec(key.export({ type: 'pkcs8', format: 'der' }));
  const ourKey = KeyFactory.getInstance('RSA', 'Anycurve').generatePrivate(spec);
  const ours = (): Uint8Array => {
    const signature = Signature.getInstance('SHA256withRSA', 'Anycurve');
    signature.initSign(ourKey);
    signature.update(MESSAGE);
    return signature.sign();
  };
  const theirs = (): Buffer => sign('sha256', MESSAGE, key);
  if (!theirs().equals(ours())) throw new Error('the two RSA signatures differ');
  return { ours, theirs };
}

function signingWithForge(key: KeyObject): Pair {
  const { ours } = signing(key);
  const forgeKey = forge.pki.privateKeyFromPem(key.export({ type: 'pkcs1', format: 'pem' }).toString());
  const binary = (bytes: unknown): string => Buffer.from(bytes as Uint8Array).toString('latin1');
  const theirs = (): string => forgeKey.sign(forge.md.sha256.create().update(binary(MESSAGE)));
  if (binary(ours(0)) !== theirs()) throw new Error("node-forge's RSA signature differs");
  return { ours, theirs };
}

function verifying(key: KeyObject, signed: Uint8Array): Pair {
  const spec = new X509EncodedKeySpec(key.export({ type: 'spki', format: 'der' }));
  const ourKey = KeyFactory.getInstance('RSA', 'Anycurve').generatePublic(spec);
  const ours = (): void => {
    const signature = Signature.getInstance('SHA256withRSA', 'Anycurve');
    signature.initVerify(ourKey);
    signature.update(MESSAGE);
    if (!signature.verify(signed)) throw new Error('an RSA signature does not verify');
  };
  return { ours, theirs: () => verify('sha256', MESSAGE, key, signed) };
}

/** The mean microseconds for a key, with the two taking turns. */
function generating(bits: number): Record<keyof Pair, number> {
  const generator = KeyPairGenerator.getInstance('RSA', 'Anycurve');
  generator.initialize(bits);
  const timeOf = (job: () => unknown): number => {
    const start = performance.now();
    job();
    return (1000 * (performance.now() - start)) / KEYS;
  };
  const mean = { ours: 0, theirs: 0 };
  for (let key = 0; key < KEYS; key++) {
    mean.ours += timeOf(() => generator.generateKeyPair());
    mean.theirs += timeOf(() => generateKeyPairSync('rsa', { modulusLength: bits }));
  }
  return mean;
}

const times: Record<string, Record<keyof Pair, number>> = {};
for (const bits of [2048, 3072, 4096]) {
  const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: bits });
  times[`RSA-${bits}, sign`] = await race(signing(privateKey));
  times[`RSA-${bits}, verify`] = await race(verifying(publicKey, sign('sha256', MESSAGE, privateKey)));
}
times['RSA-2048, new key'] = generating(2048);

printTable(
  ['µs', 'Anycurve', 'OpenSSL', "share of OpenSSL's speed"],
  Object.entries(times).map(([title, { ours, theirs }]) => [
    title,
    figure(ours),
    figure(theirs),
    figure(theirs / ours),
  ]),
);
const { ours, theirs } = times['RSA-2048, sign'];
target("RSA-2048 signing, as a share of OpenSSL's speed", theirs / ours, { atLeast: 0.35 });

const portable = await race(signingWithForge(generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey));
target('RSA-2048 signing, times as fast as node-forge', portable.theirs / portable.ours, { atLeast: 3 });
