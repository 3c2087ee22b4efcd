import {
  createHash,
  createHmac,
  hash,
  type Hash,
  type Hmac,
  pbkdf2,
  pbkdf2Sync,
  scrypt,
  scryptSync,
} from 'node:crypto';
import { MAX_SCRYPT_BYTES } from '../../api/kdf-specs.ts';
import { portableHashes } from '../portable/hashes.ts';
import { includedHashes } from '../shared/family.ts';
import { absorbAll, type Absorber, type Hasher, type NativePrimitives } from '../shared/primitives.ts';
import { hasPrimitive, opensslName } from './availability.ts';
import { plain } from './buffers.ts';
import { shortHmac } from './short-hmac.ts';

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

function inThreadPool(start: (done: (error: Error | null, result: Buffer) => void) => void): Promise<Uint8Array> {
  return new Promise((resolve, reject) => start((error, result) => (error ? reject(error) : resolve(plain(result)))));
}

/** Hashing by OpenSSL. Only `hash` can be asked for what it lacks, by an algorithm that takes its hash as a parameter. */
export const nativeHashes: NativePrimitives['hashes'] = {
  hash: (digest) =>
    digest.name in includedHashes && hasPrimitive(digest.name)
      ? new NativeHasher(createHash(opensslName(digest)))
      : portableHashes.hash(digest),
  hmac: (digest, key) => new NativeAbsorber(createHmac(opensslName(digest), key)),
  hmacOf: (digest, key, parts) =>
    shortHmac(opensslName(digest), digest.blockLength, key, parts) ?? absorbAll(nativeHashes.hmac(digest, key), parts),
  rehash(digest, value, times) {
    // A Hash object or a Buffer for each round would cost several times as much as the round itself.
    const [name, view] = [opensslName(digest), Buffer.from(value.buffer, value.byteOffset, value.length)];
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
