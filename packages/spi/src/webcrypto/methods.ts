// The methods of SubtleCrypto. Each takes the standard's steps in the standard's order, which decides the error.
import type { PrivateKey } from '../keys/key.ts';
import type { WeakOptions } from '../parameters/specs.ts';
import { CIPHERS, DERIVATIONS, DERIVED_KEYS, KEY_WRAPS, normalize, SIGNATURES } from './algorithms.ts';
import { crypt } from './ciphers.ts';
import {
  attributesOf,
  createCryptoKey,
  requireUsagesAmong,
  requireUse,
  slotsOf,
  type Slots,
  usagesFor,
} from './crypto-key.ts';
import { agree, keyLengthOf } from './derivation.ts';
import { generateEcKeys, importEcKey, toKeyRequest } from './ec-keys.ts';
import { domError, failingAs } from './errors.ts';
import { exportKey } from './export.ts';
import { copyOfBytes, moveToBuffer, toFormat, toUnsignedLong, toUsages } from './idl.ts';
import { peerForPlatform, requirePeerOf } from './peers.ts';
import { sign, verify } from './signatures.ts';
import { deserialize, serialize, unwrapOnPlatform, wrapOnPlatform } from './wrapping.ts';

/** What the methods work with. */
export interface Context {
  readonly platform: SubtleCrypto;
  readonly options: WeakOptions;
  /** Says whether a key for this algorithm is ours to make. */
  makes(algorithm: unknown): boolean;
}

/** Our side of one method. */
export interface Method {
  /** How many arguments it needs. */
  readonly arity: number;
  /** Says whether a call has to do with a key or a curve of ours. If not, the platform gets it as it is. */
  isOurs(context: Context, args: readonly unknown[]): boolean;
  /** Copies its arguments before it first waits, as the platform does. */
  run(context: Context, args: readonly unknown[]): Promise<unknown>;
}

/** A key of ours can derive only by agreement, so an algorithm that it passes for has a peer. */
type Agreement = { name: string; public: CryptoKey };

const isOurKey = (value: unknown): boolean => slotsOf(value) !== undefined;
const secondIsOurKey = (_: Context, args: readonly unknown[]): boolean => isOurKey(args[1]);
const eitherPartyIsOurs = (_: Context, [algorithm, baseKey]: readonly unknown[]): boolean =>
  isOurKey(baseKey) || isOurKey((algorithm as Partial<EcdhKeyDeriveParams> | undefined)?.public);

/** The slots of a key that `isOurs` has vouched for. */
const ours = (key: unknown): Slots => slotsOf(key) as Slots;

/** Lends secret bytes to a job, and overwrites them when it has ended. */
async function wipingAfter<Secret extends Uint8Array, Result>(
  secret: Secret,
  job: (secret: Secret) => Promise<Result>,
): Promise<Result> {
  try {
    return await job(secret);
  } finally {
    secret.fill(0);
  }
}

function cipherMethod(usage: 'encrypt' | 'decrypt'): Method {
  return {
    arity: 3,
    isOurs: secondIsOurKey,
    async run(_, [algorithm, key, data]) {
      const input = copyOfBytes(data, 'the data');
      const normalized = normalize(CIPHERS, algorithm);
      requireUse(ours(key), normalized.name, usage);
      return moveToBuffer(await wipingAfter(input, () => crypt(normalized, ours(key), input)));
    },
  };
}

/** By name. `getPublicKey` is from a draft, and counts only on a platform that has it. */
export function ourMethods(): Record<string, Method> {
  return {
    encrypt: cipherMethod('encrypt'),
    decrypt: cipherMethod('decrypt'),

    sign: {
      arity: 3,
      isOurs: secondIsOurKey,
      async run(_, [algorithm, key, data]) {
        const message = copyOfBytes(data, 'the data');
        return moveToBuffer(await sign(normalize(SIGNATURES, algorithm), ours(key), message));
      },
    },

    verify: {
      arity: 4,
      isOurs: secondIsOurKey,
      async run(_, [algorithm, key, signature, data]) {
        const [claimed, message] = [copyOfBytes(signature, 'the signature'), copyOfBytes(data, 'the data')];
        return verify(normalize(SIGNATURES, algorithm), ours(key), claimed, message);
      },
    },

    generateKey: {
      arity: 3,
      isOurs: ({ makes }, [algorithm]) => makes(algorithm),
      run: ({ options }, [algorithm, extractable, usages]) =>
        generateEcKeys(toKeyRequest(algorithm, extractable, usages), options),
    },

    importKey: {
      arity: 5,
      isOurs: ({ makes }, [, , algorithm]) => makes(algorithm),
      run: async ({ options }, [format, keyData, algorithm, extractable, usages]) =>
        importEcKey(toFormat(format), keyData, toKeyRequest(algorithm, extractable, usages), options),
    },

    exportKey: {
      arity: 2,
      isOurs: secondIsOurKey,
      run: async (_, [format, key]) => exportKey(toFormat(format), ours(key)),
    },

    deriveBits: {
      arity: 2,
      isOurs: eitherPartyIsOurs,
      async run({ platform }, [algorithm, baseKey, length]) {
        const base = attributesOf(baseKey);
        const bits = length === undefined || length === null ? null : toUnsignedLong(length, 'the length');
        const { name, public: peer } = normalize(DERIVATIONS, algorithm) as Agreement;
        requireUse(base, name, 'deriveBits');
        if (isOurKey(baseKey)) return moveToBuffer(await agree(platform, ours(baseKey), peer, bits));
        return platform.deriveBits(
          await withPlatformPeer(platform, peer, baseKey as CryptoKey),
          baseKey as CryptoKey,
          bits,
        );
      },
    },

    deriveKey: {
      arity: 5,
      isOurs: eitherPartyIsOurs,
      async run({ platform }, [algorithm, baseKey, derivedKeyType, extractable, keyUsages]) {
        const base = attributesOf(baseKey);
        const usages = toUsages(keyUsages);
        const { name, public: peer } = normalize(DERIVATIONS, algorithm) as Agreement;
        const derived = normalize(DERIVED_KEYS, derivedKeyType);
        requireUse(base, name, 'deriveKey');
        if (!isOurKey(baseKey)) {
          const theirs = await withPlatformPeer(platform, peer, baseKey as CryptoKey);
          return platform.deriveKey(theirs, baseKey as CryptoKey, derived, Boolean(extractable), usages);
        }
        return wipingAfter(await agree(platform, ours(baseKey), peer, keyLengthOf(derived)), (secret) =>
          platform.importKey('raw', secret, derived, Boolean(extractable), usages),
        );
      },
    },

    wrapKey: {
      arity: 4,
      isOurs: (_, [, key, wrappingKey]) => isOurKey(key) || isOurKey(wrappingKey),
      async run({ platform }, [keyFormat, key, wrappingKey, algorithm]) {
        const format = toFormat(keyFormat);
        attributesOf(key); // It must be a key, before the algorithm is looked at.
        const wrapping = attributesOf(wrappingKey);
        const normalized = normalize(KEY_WRAPS, algorithm);
        requireUse(wrapping, normalized.name, 'wrapKey');
        const exported = isOurKey(key)
          ? exportKey(format, ours(key))
          : await platform.exportKey(format, key as CryptoKey);
        return wipingAfter(serialize(exported, format, normalized), async (bytes) =>
          isOurKey(wrappingKey)
            ? moveToBuffer(await crypt(normalized, ours(wrappingKey), bytes))
            : wrapOnPlatform(platform, normalized, wrappingKey as CryptoKey, bytes),
        );
      },
    },

    unwrapKey: {
      arity: 7,
      isOurs: ({ makes }, [, , unwrappingKey, , keyAlgorithm]) => isOurKey(unwrappingKey) || makes(keyAlgorithm),
      async run(
        { platform, options, makes },
        [keyFormat, data, unwrappingKey, algorithm, keyAlgorithm, extractable, keyUsages],
      ) {
        const format = toFormat(keyFormat);
        const wrapped = copyOfBytes(data, 'the wrapped key');
        const unwrapping = attributesOf(unwrappingKey);
        const usages = toUsages(keyUsages);
        const normalized = normalize(KEY_WRAPS, algorithm);
        const request = makes(keyAlgorithm) ? toKeyRequest(keyAlgorithm, extractable, usages) : undefined;
        requireUse(unwrapping, normalized.name, 'unwrapKey');
        const unwrapped = isOurKey(unwrappingKey)
          ? await crypt(normalized, ours(unwrappingKey), wrapped)
          : await unwrapOnPlatform(platform, normalized, unwrappingKey as CryptoKey, wrapped);
        return wipingAfter(unwrapped, async (bytes) => {
          const keyData = deserialize(bytes, format);
          if (request !== undefined) return importEcKey(format, keyData, request, options);
          return Reflect.apply(platform.importKey, platform, [format, keyData, keyAlgorithm, extractable, usages]);
        });
      },
    },

    getPublicKey: {
      arity: 2,
      isOurs: (_, [key]) => isOurKey(key),
      async run(_, [privateKey, keyUsages]) {
        const { key, type, algorithm } = ours(privateKey);
        const usages = toUsages(keyUsages);
        if (type !== 'private') throw domError('InvalidAccessError', 'a private key is needed');
        requireUsagesAmong(usagesFor(algorithm.name).public, usages, `a public ${algorithm.name} key`);
        const publicKey = failingAs('OperationError', () => (key as PrivateKey).getPublicKey());
        if (publicKey === undefined) throw domError('OperationError', 'the provider does not know the public key');
        return createCryptoKey({ key: publicKey, algorithm, extractable: true, usages });
      },
    },
  };
}

/** The algorithm for an agreement between a private key of the platform and a public key of ours. */
async function withPlatformPeer(
  platform: SubtleCrypto,
  peer: CryptoKey,
  baseKey: CryptoKey,
): Promise<EcdhKeyDeriveParams> {
  requirePeerOf(baseKey, peer);
  return { name: baseKey.algorithm.name, public: await peerForPlatform(platform, ours(peer), baseKey) };
}
