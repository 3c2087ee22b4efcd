import { der } from '@anycurve/der';
import type { Bytes } from '@anycurve/internal/bytes';
import { InvalidKeyError } from '../base/errors.ts';
import { DSAParameterSpec } from '../parameters/dsa.ts';
import { encodePublicKeyInfo } from './encoding/key-info.ts';
import { PublicKey } from './key.ts';

/**
 * A DSA public key, with which old signatures can be verified. There are no private keys for DSA.
 *
 * @example
 * ```ts
 * import { generateKeyPairSync, sign } from 'node:crypto';
 * import { DSAParameterSpec, DSAPublicKey, KeyFactory, Signature, X509EncodedKeySpec } from '@anycurve/spi';
 *
 * // This stands in for an old key, and for what it once signed.
 * const old = generateKeyPairSync('dsa', { modulusLength: 1024, divisorLength: 160 });
 * const message = Buffer.from('Hello');
 * const signed = sign('sha1', message, old.privateKey);
 *
 * const spec = new X509EncodedKeySpec(old.publicKey.export({ type: 'spki', format: 'der' }));
 * const key = KeyFactory.getInstance('DSA').generatePublic(spec) as DSAPublicKey;
 * const group: DSAParameterSpec | null = key.getParams();
 * console.log(String(group)); // 1024 bits
 *
 * const signature = Signature.getInstance('SHA1withDSA');
 * signature.initVerify(key);
 * signature.update(message);
 * console.log(signature.verify(signed)); // true
 * ```
 */
export class DSAPublicKey extends PublicKey {
  readonly #y: bigint;
  readonly #params: DSAParameterSpec | null;

  /**
   * Takes a y from 2 to p − 2. A certificate may leave out the parameters, which then are its issuer's
   * (RFC 3279 §2.3.2). Such a key verifies nothing until it is made again with them.
   *
   * @throws An `InvalidKeyError` if y is out of range.
   */
  constructor(y: bigint, params: DSAParameterSpec | null) {
    super();
    if (params !== null && !(params instanceof DSAParameterSpec)) {
      throw new InvalidKeyError('the parameters of a DSA key are a DSAParameterSpec or null');
    }
    if (typeof y !== 'bigint' || y < 2n || (params !== null && y > params.getP() - 2n)) {
      throw new InvalidKeyError('a DSA public key is a bigint from 2 to p − 2');
    }
    this.#y = y;
    this.#params = params;
  }

  /** Always `DSA`. */
  getAlgorithm(): string {
    return 'DSA';
  }

  /** The group, or null if it is to be inherited. */
  override getParams(): DSAParameterSpec | null {
    return this.#params;
  }

  /** The public number y. */
  getY(): bigint {
    return this.#y;
  }

  /** The DER of its SubjectPublicKeyInfo. */
  getEncoded(): Bytes {
    const params = this.#params;
    const numbers = params ? [params.getP(), params.getQ(), params.getG()] : undefined;
    const parameters = numbers && der.sequenceOf(numbers.map((each) => der.integer(each)));
    return encodePublicKeyInfo('DSA', parameters, der.integer(this.#y));
  }
}
