import { ECParameterSpec } from '@anycurve/curves';
import { isProbablePrimeVartime } from '@anycurve/field';
import { wiping } from '@anycurve/internal/bytes';
import { KeyPairGeneratorSpi } from '../../../api/key-pair-generator-spi.ts';
import type { SecureRandom } from '../../../api/secure-random.ts';
import { InvalidAlgorithmParameterError } from '../../../base/errors.ts';
import { randomBytes } from '../../../base/random.ts';
import { refuseAs } from '../../../base/refusals.ts';
import { eddsaOf, SoftwareEdECPrivateKey } from '../../../keys/edec.ts';
import { toCurve } from '../../../keys/encoding/ec-parameters.ts';
import { KeyPair, type PrivateKey, type PublicKey } from '../../../keys/key.ts';
import { SoftwareMLDSAPrivateKey } from '../../../keys/ml-dsa.ts';
import { ML_DSA_SEED_BYTES } from '../../../keys/ml-dsa-sets.ts';
import { ML_KEM_SEED_BYTES, SoftwareMLKEMPrivateKey } from '../../../keys/ml-kem.ts';
import { requireNamed } from '../../../keys/raw.ts';
import { checkPublicExponent, MAX_RSA_BITS, MIN_RSA_BITS, RSAPublicKey, privateKeyOf } from '../../../keys/rsa.ts';
import { type AlgorithmParameterSpec, NamedParameterSpec, RSAKeyGenParameterSpec } from '../../../parameters/specs.ts';
import type { RsaNumbers } from '../../../rsa/numbers.ts';
import type { EcPrimitives, RsaGenerationPrimitives } from '../primitives.ts';

interface SoftwareKey extends PrivateKey {
  getPublicKey(): PublicKey;
}

type Generate = (params: NamedParameterSpec, random: SecureRandom | undefined) => SoftwareKey;

const NIST_SIZES = [192, 224, 256, 384, 521];
const SIZES_BY_NAME: Record<string, number | undefined> = { X25519: 255, Ed25519: 255, X448: 448, Ed448: 448 };
/** The sizes for 128 and for 112 bits of security (SP 800-57 part 1, table 2). */
const DEFAULT_RSA_BITS = 3072;
const SAFE_RSA_BITS = 2048;

function pairOf(key: SoftwareKey): KeyPair {
  return new KeyPair(key.getPublicKey(), key);
}

/** Keys on any short Weierstrass curve. A size stands for the NIST curve of that size. */
export class EcGenerator extends KeyPairGeneratorSpi {
  readonly #curves: EcPrimitives;
  #spec: ECParameterSpec | undefined;
  #random: SecureRandom | undefined;

  constructor(curves: EcPrimitives) {
    super();
    this.#curves = curves;
  }

  initialize(params: number | AlgorithmParameterSpec, random: SecureRandom | undefined): void {
    if (typeof params === 'number' && !NIST_SIZES.includes(params)) {
      throw new InvalidAlgorithmParameterError(`the size of an EC key is one of ${NIST_SIZES.join(', ')}`);
    }
    this.#spec = refuseAs(InvalidAlgorithmParameterError, () =>
      typeof params === 'number' ? ECParameterSpec.named(`P-${params}`) : toCurve(params),
    );
    this.#random = random;
  }

  override generateKeyPair(): KeyPair {
    return pairOf(this.#curves.generateEc(this.#spec ?? ECParameterSpec.named('P-256'), this.#random));
  }
}

/** Keys whose parameters are one of a few names, of which the first is the default. */
export class NamedGenerator extends KeyPairGeneratorSpi {
  readonly #names: readonly string[];
  readonly #generate: Generate;
  #params: NamedParameterSpec | undefined;
  #random: SecureRandom | undefined;

  constructor(names: readonly string[], generate: Generate) {
    super();
    this.#names = names;
    this.#generate = generate;
  }

  initialize(params: number | AlgorithmParameterSpec, random: SecureRandom | undefined): void {
    const names = this.#names;
    const name =
      typeof params === 'number' ? names.find((each) => SIZES_BY_NAME[each] === params) : requireNamed(params, names);
    if (name === undefined) throw new InvalidAlgorithmParameterError(`no ${names.join(' or ')} key has ${params} bits`);
    this.#params = params instanceof NamedParameterSpec ? params : new NamedParameterSpec(name);
    this.#random = random;
  }

  override generateKeyPair(): KeyPair {
    return pairOf(this.#generate((this.#params ??= new NamedParameterSpec(this.#names[0])), this.#random));
  }
}

/** Makes an EdDSA key from a random seed. */
export function generateEddsa(params: NamedParameterSpec, random: SecureRandom | undefined): SoftwareKey {
  return wiping(randomBytes(eddsaOf(params).keyBytes, random), (seed) => new SoftwareEdECPrivateKey(params, seed));
}

/** Makes an ML-DSA key from a random seed. */
export function generateMlDsa(params: NamedParameterSpec, random: SecureRandom | undefined): SoftwareKey {
  return wiping(randomBytes(ML_DSA_SEED_BYTES, random), (seed) => new SoftwareMLDSAPrivateKey(params, seed));
}

/** Makes an ML-KEM key from a random seed. */
export function generateMlKem(params: NamedParameterSpec, random: SecureRandom | undefined): SoftwareKey {
  return wiping(randomBytes(ML_KEM_SEED_BYTES, random), (seed) => new SoftwareMLKEMPrivateKey(params, seed));
}

function checkRsaParameters(spec: AlgorithmParameterSpec): asserts spec is RSAKeyGenParameterSpec {
  if (!(spec instanceof RSAKeyGenParameterSpec)) {
    throw new InvalidAlgorithmParameterError('a size or an RSAKeyGenParameterSpec is needed');
  }
  const bits = spec.getKeysize();
  if (!Number.isInteger(bits) || bits % 8 !== 0 || bits < MIN_RSA_BITS || bits > MAX_RSA_BITS) {
    throw new InvalidAlgorithmParameterError(`an RSA size is a multiple of 8 from ${SAFE_RSA_BITS} to ${MAX_RSA_BITS}`);
  }
  if (bits < SAFE_RSA_BITS && !spec.allowWeak) {
    throw new InvalidAlgorithmParameterError(`an RSA key under ${SAFE_RSA_BITS} bits is weak, and needs allowWeak`);
  }
  refuseAs(InvalidAlgorithmParameterError, () => checkPublicExponent(spec.getPublicExponent()));
  if (!isProbablePrimeVartime(spec.getPublicExponent())) {
    throw new InvalidAlgorithmParameterError('the public exponent of a new RSA key must be prime');
  }
}

/** RSA keys, for any use or for PSS alone. */
export class RsaGenerator extends KeyPairGeneratorSpi {
  readonly #rsa: RsaGenerationPrimitives;
  readonly #use: 'RSA' | 'RSASSA-PSS';
  #spec = new RSAKeyGenParameterSpec(DEFAULT_RSA_BITS);
  #random: SecureRandom | undefined;

  constructor(rsa: RsaGenerationPrimitives, use: 'RSA' | 'RSASSA-PSS') {
    super();
    this.#rsa = rsa;
    this.#use = use;
  }

  initialize(params: number | AlgorithmParameterSpec, random: SecureRandom | undefined): void {
    const spec = typeof params === 'number' ? new RSAKeyGenParameterSpec(params) : params;
    checkRsaParameters(spec);
    this.#spec = spec;
    this.#random = random;
  }

  override generateKeyPair(): KeyPair {
    return this.#pair(this.#rsa.generate(this.#spec.getKeysize(), this.#spec.getPublicExponent(), this.#random));
  }

  override async generateKeyPairAsync(): Promise<KeyPair> {
    const spec = this.#spec;
    return this.#pair(await this.#rsa.generateAsync(spec.getKeysize(), spec.getPublicExponent(), this.#random));
  }

  #pair({ modulus, exponent, secrets }: RsaNumbers): KeyPair {
    return pairOf(privateKeyOf(new RSAPublicKey(modulus, exponent, this.#use), secrets));
  }
}
