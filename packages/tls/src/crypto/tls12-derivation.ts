import {
  KDF,
  type Provider,
  type SecretKey,
  SecretKeySpec,
  TlsFinishedParameterSpec,
  TlsKeyMaterialParameterSpec,
  TlsMasterSecretParameterSpec,
  TlsPrfParameterSpec,
} from '@anycurve/spi/core';
import { type Aead, type Hash, NONCE_BYTES } from '../algorithms/cipher-suites.ts';
import { VERSION_CODES } from '../algorithms/versions.ts';
import type { Side } from '../common/side.ts';

/** The random of each side's hello. */
export type Randoms = Record<Side, Uint8Array>;

/** The service that a provider offers for each PRF. */
export const PRF_NAMES = { 'SHA-256': 'TLS12-PRF-SHA256', 'SHA-384': 'TLS12-PRF-SHA384' };

const MASTER_SECRET = 'TlsMasterSecret';

/** The derivations of TLS 1.2, from key object to key object. Each is one mechanism of a PKCS#11 token. */
export class Tls12Derivation {
  readonly #kdf: KDF;

  constructor(hash: Hash, provider?: Provider) {
    this.#kdf = KDF.getInstance(PRF_NAMES[hash.name], provider);
  }

  /** RFC 5246 §8.1 or, with a session hash, RFC 7627 §4. */
  master(premasterSecret: SecretKey, randoms: Randoms, sessionHash?: Uint8Array): SecretKey {
    return this.#kdf.deriveKey(
      MASTER_SECRET,
      new TlsMasterSecretParameterSpec({ ...helloFields(randoms), premasterSecret, sessionHash }),
    );
  }

  /** The master secret of a stored session. */
  importMaster(bytes: Uint8Array): SecretKey {
    return new SecretKeySpec(bytes, MASTER_SECRET);
  }

  /** RFC 5246 §6.3: the key and the IV with which each side writes. */
  keyMaterial(masterSecret: SecretKey, randoms: Randoms, aead: Aead): Record<Side, { key: SecretKey; iv: Uint8Array }> {
    const { clientKey, clientIv, serverKey, serverIv } = this.#kdf.deriveKeyMaterial(
      new TlsKeyMaterialParameterSpec({
        ...helloFields(randoms),
        masterSecret,
        keyAlgorithm: aead.keyAlgorithm,
        keyLength: aead.keyBytes,
        ivLength: NONCE_BYTES - aead.explicitNonceBytes,
      }),
    );
    return { client: { key: clientKey, iv: clientIv }, server: { key: serverKey, iv: serverIv } };
  }

  /** RFC 5246 §7.4.9. */
  verifyData(masterSecret: SecretKey, sender: Side, handshakeHash: Uint8Array): Uint8Array {
    return this.#kdf.deriveData(new TlsFinishedParameterSpec({ masterSecret, sender, handshakeHash }));
  }

  /** RFC 5246 §5. */
  prf(secret: SecretKey, label: string, seed: Uint8Array, length: number): Uint8Array {
    return this.#kdf.deriveData(new TlsPrfParameterSpec({ secret, label, seed, length }));
  }
}

function helloFields({ client, server }: Randoms): {
  version: number;
  clientRandom: Uint8Array;
  serverRandom: Uint8Array;
} {
  return { version: VERSION_CODES['TLSv1.2'], clientRandom: client, serverRandom: server };
}
