import {
  createHash,
  createHmac,
  createSecretKey,
  hash,
  type Hash,
  type Hmac,
  pbkdf2,
  pbkdf2Sync,
  scrypt,
  scryptSync,
} from 'node:crypto';
import { sha256, sha512 } from '@anycurve/symmetric';
import { MAX_SCRYPT_BYTES } from '../../api/kdf-password-specs.ts';
import type { SecretKey } from '../../keys/key.ts';
import type { DigestInfo } from '../../registry/names.ts';
import { generatedSha2 } from '../portable/generated-sha2.ts';
import { portableHashes } from '../portable/hashes.ts';
import { includedHashes } from '../shared/family.ts';
import { MessageBuffer } from '../shared/message-buffer.ts';
import { withKeyBytes } from '../shared/own-keys.ts';
import { absorbAll, type Absorber, type Hasher, type NativePrimitives } from '../shared/primitives.ts';
import { hasPrimitive, opensslName } from './availability.ts';
import { asBuffer, plain } from './buffers.ts';
import { generatedCodeAfter } from './generated-code.ts';
import { nativeSecretKey } from './secret-keys.ts';
import { shortHmac } from './short-hmac.ts';

/** Up to this length an HMAC is faster without `createHmac`, which makes a native object. */
const SHORT_HMAC_BYTES = 256;

// About as many jobs as it takes to earn back the time that generating the modules costs.
const isDueForHmac = /* @__PURE__ */ generatedCodeAfter(4000, hashesRun);
const isDueForRehashing = /* @__PURE__ */ generatedCodeAfter(10_000, hashesRun);

class NativeAbsorber<State extends Hash | Hmac> implements Absorber {
  protected readonly state: State;

  constructor(state: State) {
    this.state = state;
  }

  update(data: Uint8Array): void {
    this.state.update(data);
  }

  digest(): Uint8Array {
    return plain(this.state.digest());
  }
}

class NativeHasher extends NativeAbsorber<Hash> implements Hasher {
  clone(): Hasher {
    return new NativeHasher(this.state.copy());
  }
}

/** The trial of the generated hashes. Their fallback is constant-time too, so it is enough that they do not throw. */
function hashesRun(): boolean {
  return [sha256, sha512].every((each) => each.digest([]));
}

function hmacOf(digest: DigestInfo, key: Uint8Array, parts: readonly Uint8Array[]): Uint8Array {
  const isShort = parts.reduce((sum, part) => sum + part.length, 0) <= SHORT_HMAC_BYTES;
  const generated = generatedSha2[digest.name];
  if (isShort && generated && isDueForHmac()) return generated.hmacOf(digest, key, parts);
  const name = opensslName(digest);
  return (
    shortHmac(name, digest.blockLength, key, parts) ??
    absorbAll(new NativeAbsorber(createHmac(name, createSecretKey(key))), parts)
  );
}

/** Holds a message back for as long as it is short. */
function startHmac(digest: DigestInfo, key: SecretKey): Absorber {
  const held = new MessageBuffer();
  let native: Hmac | undefined;
  return {
    update(data) {
      if (native === undefined && held.length + data.length <= SHORT_HMAC_BYTES) return held.update(data);
      native ??= createHmac(opensslName(digest), nativeSecretKey(key)).update(held.take());
      return native.update(data);
    },
    digest: () =>
      native ? plain(native.digest()) : withKeyBytes(key, (bytes) => hmacOf(digest, bytes, [held.take()])),
  };
}

function inThreadPool(start: (done: (error: Error | null, result: Buffer) => void) => void): Promise<Uint8Array> {
  return new Promise((resolve, reject) => start((error, result) => (error ? reject(error) : resolve(plain(result)))));
}

/** Hashing by OpenSSL. Only `hash` can be asked for what it lacks, by an algorithm that takes its hash as a parameter. */
export const nativeHashes: NativePrimitives['hashes'] = {
  hash: (digest) =>
    digest.name in includedHashes && hasPrimitive(digest.name)
      ? new NativeHasher(createHash(opensslName(digest)))
      : portableHashes.hash(digest),
  hmac: startHmac,
  hmacOf,
  rehash(digest, value, times) {
    const generated = generatedSha2[digest.name];
    if (generated && isDueForRehashing(times)) return generated.rehash(digest, value, times);
    // A Hash object or a Buffer for each round would cost several times as much as the round itself.
    const [name, view] = [opensslName(digest), asBuffer(value)];
    for (let i = 0; i < times; i++) view.write(hash(name, view, 'binary'), 'binary');
  },
  pbkdf2: (digest, password, { salt, iterations, length }) =>
    plain(pbkdf2Sync(password, salt, iterations, length, opensslName(digest))),
  pbkdf2Async: (digest, password, { salt, iterations, length }) =>
    inThreadPool((done) => pbkdf2(password, salt, iterations, length, opensslName(digest), done)),
  scrypt: (password, { salt, length, cost }) =>
    plain(scryptSync(password, salt, length, { ...cost, maxmem: MAX_SCRYPT_BYTES })),
  scryptAsync: (password, { salt, length, cost }) =>
    inThreadPool((done) => scrypt(password, salt, length, { ...cost, maxmem: MAX_SCRYPT_BYTES }, done)),
};
