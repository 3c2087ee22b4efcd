import { byteRange, inputRange } from '../base/bytes.ts';
import { SignatureError } from '../base/errors.ts';
import { optionalRandom } from '../base/random.ts';
import { type Key, PrivateKey, PublicKey } from '../keys/key.ts';
import { requireKey } from '../keys/requirements.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import type { Provider } from '../registry/provider.ts';
import { AlgorithmParameters } from './algorithm-parameters.ts';
import { EngineChoice } from './engine-choice.ts';
import { Facade } from './facade.ts';
import type { SecureRandom } from './secure-random.ts';
import type { SignatureSpi } from './signature-spi.ts';

/** Signs or verifies: `initSign` or `initVerify`, any number of `update`s, then `sign` or `verify`. */
export class Signature extends Facade {
  readonly #choice: EngineChoice<'Signature'>;
  #key: Key | undefined;
  #params: AlgorithmParameterSpec | null | undefined;

  private constructor(choice: EngineChoice<'Signature'>) {
    super(choice);
    this.#choice = choice;
  }

  /** Finds an algorithm, such as `SHA256withECDSA`, `Ed25519` or `RSASSA-PSS`, in any provider or in the given one. */
  static getInstance(algorithm: string, provider?: Provider | string): Signature {
    return new Signature(new EngineChoice('Signature', algorithm, provider));
  }

  /** Starts a message to sign, and chooses the provider. */
  initSign(key: PrivateKey, random?: SecureRandom): void {
    this.#key = undefined;
    this.#start(requireKey(key, PrivateKey, 'a private key'), (engine) =>
      engine.engineInitSign(key, optionalRandom(random)),
    );
  }

  /** Starts a message to verify, and chooses the provider. */
  initVerify(key: PublicKey): void {
    this.#key = undefined;
    this.#start(requireKey(key, PublicKey, 'a public key'), (engine) => engine.engineInitVerify(key));
  }

  /** Sets parameters, before or after an init. They last until others are set. */
  setParameter(params: AlgorithmParameterSpec | null): void {
    if (this.#key === undefined) {
      this.#choice.chooseAfresh(undefined, (engine) => engine.engineSetParameter(params ?? null));
    } else {
      this.#choice.engine.engineSetParameter(params ?? null);
    }
    this.#params = params ?? null;
  }

  /** The parameters that belong in an AlgorithmIdentifier: null for ECDSA, and for RSASSA-PSS until they are set. */
  getParameters(): AlgorithmParameters | null {
    const spec = this.#choice.engine.engineGetParameters();
    if (spec === null) return null;
    const parameters = AlgorithmParameters.getInstance(this.getAlgorithm());
    parameters.init(spec);
    return parameters;
  }

  /** Adds a byte, an array or a part of an array to the message. */
  update(data: Uint8Array | number, offset?: number, length?: number): void {
    this.#engineFor(this.#key !== undefined, 'initSign or initVerify').engineUpdate(inputRange(data, offset, length));
  }

  /** Signs the message, and starts an empty one under the same key. */
  sign(): Uint8Array<ArrayBuffer>;
  /** Writes the signature to a part of `output` and returns its length. If it does not fit, it is lost. */
  sign(output: Uint8Array, offset: number, length: number): number;
  sign(output?: Uint8Array, offset?: number, length?: number): Uint8Array<ArrayBuffer> | number {
    if (output === undefined) return this.#signer().engineSign();
    const room = byteRange(output, 'the output', offset, length);
    const signature = this.#signer().engineSign();
    if (signature.length > room.length) {
      throw new SignatureError(`the signature has ${signature.length} bytes, but there is room for ${room.length}`);
    }
    room.set(signature);
    return signature.length;
  }

  /** The async twin of `sign`. */
  async signAsync(): Promise<Uint8Array<ArrayBuffer>> {
    return this.#signer().engineSignAsync();
  }

  /**
   * Says whether the signature is good, and starts an empty message under the same key.
   * One that is malformed, so that it could be good for no message, is a `SignatureError`.
   */
  verify(signature: Uint8Array, offset?: number, length?: number): boolean {
    return this.#verifier().engineVerify(byteRange(signature, 'the signature', offset, length));
  }

  /** The async twin of `verify`. */
  async verifyAsync(signature: Uint8Array, offset?: number, length?: number): Promise<boolean> {
    return this.#verifier().engineVerifyAsync(byteRange(signature, 'the signature', offset, length));
  }

  #start(key: Key, init: (engine: SignatureSpi) => void): void {
    const params = this.#params;
    if (params === undefined) {
      this.#choice.choose(key, init);
    } else {
      // The parameters may have been set on another provider's engine, so a fresh engine gets them first.
      this.#choice.chooseAfresh(key, (engine) => {
        engine.engineSetParameter(params);
        init(engine);
      });
    }
    this.#key = key;
  }

  #signer(): SignatureSpi {
    return this.#engineFor(this.#key instanceof PrivateKey, 'initSign');
  }

  #verifier(): SignatureSpi {
    return this.#engineFor(this.#key instanceof PublicKey, 'initVerify');
  }

  #engineFor(ready: boolean, init: string): SignatureSpi {
    if (!ready) throw new SignatureError(`call ${init} first`, { code: 'SIGNATURE_NOT_INITIALIZED' });
    this.#key?.assertUsable();
    return this.#choice.engine;
  }
}
