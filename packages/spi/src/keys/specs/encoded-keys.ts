import { type Bytes, wiping } from '@anycurve/internal/bytes';
import { copyBytes } from '../../base/bytes.ts';
import { InvalidKeySpecError } from '../../base/errors.ts';
import { requireOptions } from '../../base/options.ts';
import { refuseAs } from '../../base/refusals.ts';
import type { AlgorithmParameterSpec, WeakOptions } from '../../parameters/specs.ts';
import { decodePrivateKeyInfo, decodePublicKeyInfo, keyKindOf } from '../encoding/key-info.ts';

/** A description of a key. Any object will do, so a provider can define its own. */
export type KeySpec = object;

/** The most bytes of an encoded key. An RSA private key of 16,384 bits takes under 10,000. */
const MAX_ENCODED_BYTES = 65_536;

/** A key as bytes. Logging a spec shows none of them. */
export abstract class EncodedKeySpec {
  /** Whether a curve that is valid but weak is accepted. */
  readonly allowWeak: boolean;
  readonly #encoded: Uint8Array;

  /** Copies the bytes. */
  constructor(encoded: Uint8Array, options?: WeakOptions) {
    if (encoded?.length > MAX_ENCODED_BYTES) {
      throw new InvalidKeySpecError(`an encoded key has at most ${MAX_ENCODED_BYTES} bytes`);
    }
    this.#encoded = copyBytes(encoded, 'an encoded key');
    this.allowWeak = requireOptions(options)?.allowWeak === true;
  }

  /** A fresh copy of the bytes. */
  getEncoded(): Bytes {
    return this.#encoded.slice();
  }

  /** The name of the format. */
  abstract getFormat(): string;
}

/** A public key as the DER of a SubjectPublicKeyInfo. */
export class X509EncodedKeySpec extends EncodedKeySpec {
  /** Always `X.509`. */
  getFormat(): string {
    return 'X.509';
  }

  /** The name to give `KeyFactory.getInstance`, read from the bytes. An unknown algorithm gives its OID. */
  getAlgorithm(): string {
    return refuseAs(InvalidKeySpecError, () => keyKindOf(decodePublicKeyInfo(this.getEncoded()).oid));
  }
}

/** A private key as the DER of unencrypted PKCS#8. */
export class PKCS8EncodedKeySpec extends EncodedKeySpec {
  /** Always `PKCS#8`. */
  getFormat(): string {
    return 'PKCS#8';
  }

  /** The name to give `KeyFactory.getInstance`, read from the bytes. An unknown algorithm gives its OID. */
  getAlgorithm(): string {
    return refuseAs(InvalidKeySpecError, () => keyKindOf(wiping(this.getEncoded(), decodePrivateKeyInfo).oid));
  }
}

/** What reading a SEC 1 key may need besides its bytes. */
export interface SEC1Options extends WeakOptions {
  /** The curve, for a key that leaves it out. */
  params?: AlgorithmParameterSpec;
}

/** An EC private key as the DER of SEC 1's ECPrivateKey (RFC 5915): the body of `EC PRIVATE KEY`. */
export class SEC1EncodedKeySpec extends EncodedKeySpec {
  /** The curve, if one was given beside the key. */
  readonly params: AlgorithmParameterSpec | undefined;

  /** Copies the bytes. */
  constructor(encoded: Uint8Array, options?: SEC1Options) {
    super(encoded, options);
    this.params = options?.params;
  }

  /** Always `SEC1`. */
  getFormat(): string {
    return 'SEC1';
  }
}

/** An RSA key as the DER of PKCS#1: the body of `RSA PRIVATE KEY` or `RSA PUBLIC KEY`. */
export class PKCS1EncodedKeySpec extends EncodedKeySpec {
  /** Always `PKCS#1`. */
  getFormat(): string {
    return 'PKCS#1';
  }
}

/** A key without any wrapping, and the curve or parameter set that it is for. */
export abstract class RawKeySpec extends EncodedKeySpec {
  readonly #params: AlgorithmParameterSpec;

  /** Takes a `NamedParameterSpec` or an `ECParameterSpec`, and copies the bytes. */
  constructor(params: AlgorithmParameterSpec, bytes: Uint8Array) {
    super(bytes);
    this.#params = params;
  }

  /** Always `RAW`. */
  getFormat(): string {
    return 'RAW';
  }

  /** The curve or parameter set. */
  getParams(): AlgorithmParameterSpec {
    return this.#params;
  }
}

/** A public key as protocols send it: a SEC 1 point, or the bytes of RFC 7748, RFC 8032 or FIPS 203. */
export class RawPublicKeySpec extends RawKeySpec {}

/** A bare private key: a big-endian EC scalar, the bytes of RFC 7748 or RFC 8032, or the seed of FIPS 203. */
export class RawPrivateKeySpec extends RawKeySpec {}
