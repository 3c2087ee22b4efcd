import { concat } from '@anycurve/internal/bytes';
import { IllegalArgumentError } from '../base/errors.ts';
import type { SecretKey } from '../keys/key.ts';
import type { Dhkem } from './dhkem.ts';
import { destroying, intoKey, KDFS, LabeledKdf } from './kdf.ts';
import { chosen, type HpkeAead, type HpkeOptions, optionalBytes } from './options.ts';

/** A cipher, in the terms of `Cipher` and of its keys. */
interface Aead {
  readonly transformation: string;
  readonly keyAlgorithm: string;
  readonly keyBytes: number;
}

/** RFC 9180 §7.3. */
const AEADS: Record<HpkeAead, { id: number; aead?: Aead }> = {
  'AES-128-GCM': { id: 1, aead: { transformation: 'AES/GCM/NoPadding', keyAlgorithm: 'AES', keyBytes: 16 } },
  'AES-256-GCM': { id: 2, aead: { transformation: 'AES/GCM/NoPadding', keyAlgorithm: 'AES', keyBytes: 32 } },
  'ChaCha20-Poly1305': { id: 3, aead: { transformation: 'ChaCha20-Poly1305', keyAlgorithm: 'ChaCha20', keyBytes: 32 } },
  'export-only': { id: 0xffff },
};

/** Nn, which is the same for every cipher. */
const NONCE_BYTES = 12;
/** §5.1.2 asks for this much entropy, which fewer bytes cannot have. */
const MIN_PSK_BYTES = 32;
/** The four modes of §5 are the sums of these. */
const MODE = { psk: 1, auth: 2 };

/** What a context works with. */
export interface ContextKeys {
  readonly kdf: LabeledKdf;
  readonly exporterSecret: SecretKey;
  /** There is none for `export-only`. */
  readonly encryption?: { readonly transformation: string; readonly key: SecretKey; readonly baseNonce: Uint8Array };
}

/** KeySchedule (§5.1). It checks the options and takes what it needs of them at once, before any agreement. */
export class KeySchedule {
  readonly #kdf: LabeledKdf;
  readonly #aead: Aead | undefined;
  readonly #psk: Uint8Array;
  readonly #context: Uint8Array;

  constructor(kem: Dhkem, options: HpkeOptions, isAuthenticated: boolean) {
    const { kdf: kdfName = kem.kdfName, aead: aeadName = 'AES-256-GCM' } = options;
    const { id: aeadId, aead } = chosen(AEADS, aeadName, 'aead');
    const kdf = new LabeledKdf(kdfName, 'HPKE', [kem.id, chosen<{ id: number }>(KDFS, kdfName, 'kdf').id, aeadId]);
    const [info, psk, pskId] = (['info', 'psk', 'pskId'] as const).map((name) => optionalBytes(options[name], name));
    const hasPsk = options.psk !== undefined || options.pskId !== undefined;
    if (hasPsk && (psk.length < MIN_PSK_BYTES || pskId.length === 0)) {
      throw new IllegalArgumentError(
        `a psk has at least ${MIN_PSK_BYTES} bytes, and comes with a pskId that is not empty`,
      );
    }
    const mode = (hasPsk ? MODE.psk : 0) + (isAuthenticated ? MODE.auth : 0);
    this.#kdf = kdf;
    this.#aead = aead;
    this.#psk = new Uint8Array(psk);
    this.#context = concat([
      Uint8Array.of(mode),
      kdf.extract(null, 'psk_id_hash', pskId),
      kdf.extract(null, 'info_hash', info),
    ]);
  }

  /** Derives the keys of a context, and destroys the shared secret. */
  derive(sharedSecret: SecretKey): ContextKeys {
    const [kdf, aead] = [this.#kdf, this.#aead];
    const secret = destroying(sharedSecret, () => intoKey(kdf.extract(sharedSecret, 'secret', this.#psk)));
    const expand = (label: string, length: number): Uint8Array => kdf.expand(secret, label, this.#context, length);
    return destroying(secret, () => ({
      kdf,
      exporterSecret: intoKey(expand('exp', kdf.hashBytes)),
      encryption: aead && {
        transformation: aead.transformation,
        key: intoKey(expand('key', aead.keyBytes), aead.keyAlgorithm),
        baseNonce: expand('base_nonce', NONCE_BYTES),
      },
    }));
  }

  /** Overwrites its copy of the pre-shared key. */
  destroy(): void {
    this.#psk.fill(0);
  }
}
