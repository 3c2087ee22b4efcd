// Makes each call on the running Node's WebCrypto and on ours, which here takes P-256 upon itself.
import { KeyObject, verify } from 'node:crypto';
import { inspect } from 'node:util';
import { slotsOf } from '../../src/webcrypto/crypto-key.ts';
import { extendCrypto } from '../../src/webcrypto/crypto.ts';
import { alice, type Call, calls, KeyName, KEYS, message } from './calls.ts';

const platform = crypto.subtle;
const hex = (data) => Buffer.from(data).toString('hex');
/** Node 20 keeps usages in the caller's order, with any repeats. */
const asSet = (usages) => [...new Set(usages)].sort();
const sorted = (jwk) => Object.entries({ ...jwk, key_ops: asSet(jwk.key_ops) }).sort();

async function importKeys(subtleFor: (name: string) => SubtleCrypto) {
  const entries = Object.entries(KEYS).map(async ([name, args]) => [name, await subtleFor(name).importKey(...args)]);
  return Object.fromEntries(await Promise.all(entries));
}

function withKeys(value, keys) {
  if (value instanceof KeyName) return keys[value.name];
  return value?.public instanceof KeyName ? { ...value, public: keys[value.public.name] } : value;
}

const attributes = ({ type, extractable, algorithm, usages }) => ({
  type,
  extractable,
  algorithm,
  usages: asSet(usages),
});

/** What must be equal in two results. Signatures and new keys are random, and the order of a JWK's members is free. */
async function describe(subtle, { method, args }: Call, result, keys) {
  if (method === 'generateKey') return [attributes(result.publicKey), attributes(result.privateKey)];
  if (method === 'sign') {
    const hash = (args[0].hash.name ?? args[0].hash).replace('-', '');
    return verify(hash, message, { key: alice.keyObject, dsaEncoding: 'ieee-p1363' }, Buffer.from(result));
  }
  if (method === 'wrapKey' && args[0] === 'jwk') {
    const { algorithm, usages } = withKeys(args[1], keys);
    result = await platform.unwrapKey('jwk', result, withKeys(args[2], keys), args[3], algorithm, true, usages);
  }
  if (result instanceof CryptoKey) {
    if (result.type === 'secret') return [attributes(result), hex(KeyObject.from(result).export())];
    return [attributes(result), result.extractable && sorted(await subtle.exportKey('jwk', result))];
  }
  if (result instanceof ArrayBuffer) return hex(result);
  return typeof result === 'boolean' ? result : sorted(result);
}

/** The name of the error, or else `ok` and the result. */
async function outcome(subtle, call: Call, keys) {
  const promise = subtle[call.method](...call.args.map((value) => withKeys(value, keys)));
  return promise.then(
    async (result) => `ok ${JSON.stringify(await describe(subtle, call, result, keys))}`,
    (error) => error.name,
  );
}

/** How one call ended on each side. */
export interface Row {
  call: string;
  method: string;
  ours: string;
  theirs: string;
}

/** Makes the first calls of the table. An agreement is also made with a key from each side. */
export async function compare(count: number): Promise<Row[]> {
  const { subtle } = extendCrypto(crypto, [], {});
  const theirKeys = await importKeys(() => platform);
  const ourKeys = {
    'our keys': await importKeys(() => subtle),
    'our private key': await importKeys((name) => (/peer/i.test(name) ? platform : subtle)),
    'our public key': await importKeys((name) => (/^own/.test(name) ? platform : subtle)),
  };
  if (slotsOf(ourKeys['our keys'].signer) === undefined) throw new Error('the platform is being compared with itself');

  const rows: Row[] = [];
  for (const call of calls(count)) {
    const { method } = call;
    const args = inspect(call.args, { breakLength: Infinity, compact: true, depth: 3, maxArrayLength: 8 });
    const theirs = await outcome(platform, call, theirKeys);
    for (const [whose, keys] of Object.entries(ourKeys).slice(0, method.startsWith('derive') ? 3 : 1)) {
      rows.push({ call: `${method} ${args} with ${whose}`, method, ours: await outcome(subtle, call, keys), theirs });
    }
  }
  return rows;
}
