// The key derivations of TLS 1.2, from one sensitive object to the next. Only IVs and PRF output come out as bytes.
import { concat, fromUtf8, utf8 } from '@anycurve/internal/bytes';
import {
  InvalidAlgorithmParameterError,
  type KDFParameterSpec,
  KDFSpi,
  type SecretKey,
  type Service,
  TlsFinishedParameterSpec,
  type TlsKeyMaterial,
  TlsKeyMaterialParameterSpec,
  TlsMasterSecretParameterSpec,
  TlsPrfParameterSpec,
} from '@anycurve/spi';
import { CKM, type MechanismName } from '../cryptoki/constants.ts';
import { addressable } from '../cryptoki/native.ts';
import type { Handle, Session } from '../cryptoki/session.ts';
import type { Steps } from '../cryptoki/steps.ts';
import {
  CK_SSL3_KEY_MAT_OUT,
  CK_TLS_MAC_PARAMS,
  CK_TLS12_EXTENDED_MASTER_KEY_DERIVE_PARAMS,
  CK_TLS12_KEY_MAT_PARAMS,
  CK_TLS12_MASTER_KEY_DERIVE_PARAMS,
  type Mechanism,
  mechanism,
} from '../cryptoki/structs.ts';
import { Pkcs11Error, unsupported } from '../errors.ts';
import { canUseSecret, secretTemplate, TokenSecretKey, withSecret } from '../keys/secret-key.ts';
import { type Home, objectOf } from '../keys/token-object.ts';
import type { Work } from '../token/session-pool.ts';
import type { Token } from '../token/token.ts';
import { copyOf, randomInfo } from './tls12-inputs.ts';

const HASH_BYTES = { SHA256: 32, SHA384: 48, SHA512: 64 } as const;
type Hash = keyof typeof HASH_BYTES;

const VERIFY_DATA_BYTES = 12;
const SENDERS = { server: 1, client: 2 };
/** The standard's since version 3.2, and the one of NSS that it came from. */
const EXTENDED_MASTER_MECHANISMS = [
  'TLS12_EXTENDED_MASTER_KEY_DERIVE_DH',
  'NSS_TLS_EXTENDED_MASTER_KEY_DERIVE_DH',
] as const;
/** With these labels the PRF gives the very secrets that the token is there to keep. */
const SECRET_LABELS = /^(key expansion|(extended )?master secret)/;

/** The length of the traffic keys that each master secret has given. */
const keyLengths = new WeakMap<SecretKey, number>();

/** The token's mechanism for the extended master secret, if it has one. */
export function extendedMasterMechanism(token: Token): MechanismName | undefined {
  return EXTENDED_MASTER_MECHANISMS.find((each) => token.has(each));
}

/** The token's TLS 1.2 derivations, if it has all the mechanisms that a handshake needs. */
export function tls12Services(home: Home): Service<'KDF'>[] {
  const { token } = home;
  if (!token.has('TLS12_MASTER_KEY_DERIVE_DH', 'TLS12_KEY_AND_MAC_DERIVE', 'TLS_MAC')) return [];
  return (Object.keys(HASH_BYTES) as Hash[]).map((hash) => ({
    type: 'KDF',
    algorithm: `TLS12-PRF-${hash}`,
    create: () => new TokenTls12(home, hash),
    supportsKey: (key) => canUseSecret(key, token),
    isPreferred: (key) => objectOf(key, token) !== undefined,
  }));
}

class TokenTls12 extends KDFSpi {
  readonly #home: Home;
  readonly #hash: Hash;

  constructor(home: Home, hash: Hash) {
    super();
    this.#home = home;
    this.#hash = hash;
  }

  override engineDeriveKey(algorithm: string, spec: KDFParameterSpec): SecretKey {
    return this.#home.token.run(this.#masterSecret(algorithm, spec));
  }

  override async engineDeriveKeyAsync(algorithm: string, spec: KDFParameterSpec): Promise<SecretKey> {
    return this.#home.token.runAsync(this.#masterSecret(algorithm, spec));
  }

  override engineDeriveKeyMaterial(spec: TlsKeyMaterialParameterSpec): TlsKeyMaterial {
    return this.#home.token.run(this.#keyBlock(spec));
  }

  override async engineDeriveKeyMaterialAsync(spec: TlsKeyMaterialParameterSpec): Promise<TlsKeyMaterial> {
    return this.#home.token.runAsync(this.#keyBlock(spec));
  }

  override engineDeriveData(spec: KDFParameterSpec): Uint8Array {
    return this.#home.token.run(this.#data(spec));
  }

  override async engineDeriveDataAsync(spec: KDFParameterSpec): Promise<Uint8Array> {
    return this.#home.token.runAsync(this.#data(spec));
  }

  /** RFC 5246 §8.1, RFC 7627 §4. */
  #masterSecret(algorithm: string, spec: KDFParameterSpec): Work<SecretKey> {
    if (!(spec instanceof TlsMasterSecretParameterSpec)) {
      throw new InvalidAlgorithmParameterError('the only key that a token derives with the PRF is the master secret');
    }
    const home = this.#home;
    const randoms = randomInfo(spec);
    const prfHashMechanism = CKM[this.#hash];
    const how =
      spec.sessionHash === undefined
        ? mechanism(
            'TLS12_MASTER_KEY_DERIVE_DH',
            CK_TLS12_MASTER_KEY_DERIVE_PARAMS.encode({ ...randoms, prfHashMechanism }),
          )
        : this.#extendedMechanism(this.#copyHash(spec.sessionHash));
    return this.#with(spec.premasterSecret, function* (session, premaster) {
      return new TokenSecretKey(home, yield* session.derive(how, premaster, secretTemplate('Generic')), algorithm);
    });
  }

  #extendedMechanism(pSessionHash: Uint8Array): Mechanism {
    const { token } = this.#home;
    const name = extendedMasterMechanism(token);
    if (!name)
      throw unsupported(
        `${token} cannot derive the extended master secret: turn that extension off, or use another token`,
      );
    const fields = { prfHashMechanism: CKM[this.#hash], pSessionHash, ulSessionHashLen: pSessionHash.length };
    return mechanism(name, CK_TLS12_EXTENDED_MASTER_KEY_DERIVE_PARAMS.encode(fields));
  }

  /** RFC 5246 §6.3. */
  #keyBlock(spec: TlsKeyMaterialParameterSpec): Work<TlsKeyMaterial> {
    if (!(spec instanceof TlsKeyMaterialParameterSpec))
      throw new InvalidAlgorithmParameterError('a TlsKeyMaterialParameterSpec is needed');
    const home = this.#home;
    const { keyAlgorithm, keyLength, ivLength } = spec;
    const [clientIv, serverIv] = [new Uint8Array(ivLength), new Uint8Array(ivLength)];
    const pReturnedKeyMaterial = CK_SSL3_KEY_MAT_OUT.encode({
      pIVClient: addressable(clientIv),
      pIVServer: addressable(serverIv),
    });
    const params = CK_TLS12_KEY_MAT_PARAMS.encode({
      ulKeySizeInBits: 8 * keyLength,
      ulIVSizeInBits: 8 * ivLength,
      ...randomInfo(spec),
      pReturnedKeyMaterial,
      prfHashMechanism: CKM[this.#hash],
    });
    if (objectOf(spec.masterSecret)) fixKeyLength(spec.masterSecret, keyLength);
    return this.#with(spec.masterSecret, function* (session, master) {
      const template = { ...secretTemplate(keyAlgorithm), VALUE_LEN: keyLength };
      yield* session.derive(mechanism('TLS12_KEY_AND_MAC_DERIVE', params), master, template);
      const handles = CK_SSL3_KEY_MAT_OUT.decode(pReturnedKeyMaterial);
      // NSS makes two empty MAC keys even for a suite that has none.
      for (const handle of [handles.hClientMacSecret, handles.hServerMacSecret])
        if (handle) yield* session.discard(handle);
      if (!handles.hClientKey || !handles.hServerKey)
        throw new Pkcs11Error('BAD_RESPONSE', 'the token made no traffic keys');
      const [clientKey, serverKey] = [handles.hClientKey, handles.hServerKey].map(
        (handle) => new TokenSecretKey(home, handle, keyAlgorithm),
      );
      return { clientKey, serverKey, clientIv, serverIv };
    });
  }

  #data(spec: KDFParameterSpec): Work<Uint8Array> {
    if (spec instanceof TlsFinishedParameterSpec) return this.#finished(spec);
    if (spec instanceof TlsPrfParameterSpec) return this.#prf(spec);
    throw new InvalidAlgorithmParameterError(
      'a token gives only Finished values and exported material as bytes: its secrets stay inside',
    );
  }

  /** RFC 5246 §7.4.9. */
  #finished({ masterSecret, sender, handshakeHash }: TlsFinishedParameterSpec): Work<Uint8Array> {
    if (!Object.hasOwn(SENDERS, sender))
      throw new InvalidAlgorithmParameterError('the sender must be "client" or "server"');
    const fields = {
      prfHashMechanism: CKM[this.#hash],
      ulMacLength: VERIFY_DATA_BYTES,
      ulServerOrClient: SENDERS[sender],
    };
    const how = mechanism('TLS_MAC', CK_TLS_MAC_PARAMS.encode(fields));
    const hash = this.#copyHash(handshakeHash);
    return this.#with(masterSecret, (session, master) => session.sign(how, master, hash, VERIFY_DATA_BYTES));
  }

  /** P_hash of RFC 5246 §5 from the token's HMAC, since few tokens have a mechanism for exporters. */
  #prf({ secret, label, seed, length }: TlsPrfParameterSpec): Work<Uint8Array> {
    const { token } = this.#home;
    const input = concat([utf8(label), seed]);
    if (SECRET_LABELS.test(fromUtf8(input)))
      throw new InvalidAlgorithmParameterError('this label would give away keys that must stay on the token');
    if (!token.has(`${this.#hash}_HMAC`))
      throw unsupported(`${token} has no HMAC with which to export keying material`);
    const [how, size] = [mechanism(`${this.#hash}_HMAC`), HASH_BYTES[this.#hash]];
    return this.#with(secret, function* (session, key) {
      const output = new Uint8Array(length);
      let chained: Uint8Array = input;
      for (let offset = 0; offset < length; offset += size) {
        chained = yield* session.sign(how, key, chained, size);
        const block = yield* session.sign(how, key, concat([chained, input]), size);
        output.set(block.subarray(0, length - offset), offset);
        block.fill(0);
      }
      return output;
    });
  }

  #with<Result>(key: SecretKey, work: (session: Session, key: Handle) => Steps<Result>): Work<Result> {
    const { token } = this.#home;
    return (session) => withSecret({ token, session }, key, 'Generic', (handle) => work(session, handle));
  }

  #copyHash(hash: Uint8Array): Uint8Array {
    return copyOf(hash, HASH_BYTES[this.#hash], 'the hash of the handshake');
  }
}

/** IVs come out as bytes and follow the keys in the block, so the IVs of shorter keys would be part of longer ones. */
function fixKeyLength(masterSecret: SecretKey, keyLength: number): void {
  const earlier = keyLengths.get(masterSecret) ?? keyLength;
  if (earlier !== keyLength) {
    throw new InvalidAlgorithmParameterError(
      `this master secret has given keys of ${earlier} bytes: with another length, IVs would give keys away`,
    );
  }
  keyLengths.set(masterSecret, keyLength);
}
