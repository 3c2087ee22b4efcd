import { concat, utf8, wiping } from '@anycurve/internal/bytes';
import type { KDFParameterSpec } from '../../../api/kdf-specs.ts';
import {
  TlsFinishedParameterSpec,
  type TlsKeyMaterial,
  TlsKeyMaterialParameterSpec,
  TlsMasterSecretParameterSpec,
  TlsPrfParameterSpec,
} from '../../../api/kdf-tls-specs.ts';
import { copyWhatFits, requireBytes } from '../../../base/bytes.ts';
import { InvalidAlgorithmParameterError } from '../../../base/errors.ts';
import { type SecretKey, SecretKeySpec } from '../../../keys/key.ts';
import { withKeyBytes } from '../own-keys.ts';
import { HashKdfEngine } from './hash-kdf.ts';

const TLS_1_2 = 0x0303;
const MASTER_SECRET_BYTES = 48;
const FINISHED_BYTES = 12;

function requireTls12(version: number): void {
  if (version !== TLS_1_2) throw new InvalidAlgorithmParameterError('the protocol version must be 0x0303, TLS 1.2');
}

/** The key schedule of TLS 1.2 (RFC 5246, RFC 7627). */
export class Tls12PrfEngine extends HashKdfEngine {
  override engineDeriveData(spec: KDFParameterSpec): Uint8Array {
    if (spec instanceof TlsPrfParameterSpec) return this.#prf(spec.secret, spec.label, [spec.seed], spec.length);
    if (spec instanceof TlsMasterSecretParameterSpec) return this.#masterSecret(spec);
    if (spec instanceof TlsFinishedParameterSpec) {
      return this.#prf(spec.masterSecret, `${spec.sender} finished`, [spec.handshakeHash], FINISHED_BYTES);
    }
    throw new InvalidAlgorithmParameterError('the TLS 1.2 PRF needs a PRF, master secret or Finished spec here');
  }

  // RFC 5246 §6.3
  override engineDeriveKeyMaterial(spec: TlsKeyMaterialParameterSpec): TlsKeyMaterial {
    if (!(spec instanceof TlsKeyMaterialParameterSpec)) {
      throw new InvalidAlgorithmParameterError('a key block needs a TlsKeyMaterialParameterSpec');
    }
    requireTls12(spec.version);
    const { keyAlgorithm, keyLength, ivLength } = spec;
    const seed = [spec.serverRandom, spec.clientRandom];
    return wiping(this.#prf(spec.masterSecret, 'key expansion', seed, 2 * (keyLength + ivLength)), (block) => ({
      clientKey: new SecretKeySpec(block.subarray(0, keyLength), keyAlgorithm),
      serverKey: new SecretKeySpec(block.subarray(keyLength, 2 * keyLength), keyAlgorithm),
      clientIv: block.slice(2 * keyLength, 2 * keyLength + ivLength),
      serverIv: block.slice(2 * keyLength + ivLength),
    }));
  }

  // RFC 5246 §8.1, RFC 7627 §4
  #masterSecret(spec: TlsMasterSecretParameterSpec): Uint8Array {
    requireTls12(spec.version);
    return spec.sessionHash === undefined
      ? this.#prf(spec.premasterSecret, 'master secret', [spec.clientRandom, spec.serverRandom], MASTER_SECRET_BYTES)
      : this.#prf(spec.premasterSecret, 'extended master secret', [spec.sessionHash], MASTER_SECRET_BYTES);
  }

  // RFC 5246 §5
  #prf(secret: SecretKey, label: string, seedParts: Uint8Array[], length: number): Uint8Array {
    const seed = concat([utf8(label), ...seedParts.map((part) => requireBytes(part, 'a seed'))]);
    return withKeyBytes(secret, (key) => {
      const output = new Uint8Array(length);
      let chain: Uint8Array = seed;
      for (let offset = 0; offset < length; offset += this.digest.length) {
        chain = this.hashes.hmacOf(this.digest, key, [chain]);
        wiping(this.hashes.hmacOf(this.digest, key, [chain, seed]), (block) => copyWhatFits(block, output, offset));
      }
      return output;
    });
  }
}
