import { inputRange, requireBytes, requireRoom } from '../base/bytes.ts';
import { IllegalStateError } from '../base/errors.ts';
import { SecretKey } from '../keys/key.ts';
import { requireKey } from '../keys/requirements.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import type { Provider } from '../registry/provider.ts';
import { EngineChoice } from './engine-choice.ts';
import { Facade } from './facade.ts';
import type { MacSpi } from './mac-spi.ts';

/** Authenticates messages under a secret key. */
export class Mac extends Facade {
  readonly #choice: EngineChoice<'Mac'>;
  #key: SecretKey | undefined;

  private constructor(choice: EngineChoice<'Mac'>) {
    super(choice);
    this.#choice = choice;
  }

  /** Finds an algorithm, such as `HmacSHA256` or `AESCMAC`, in any provider or in the given one. */
  static getInstance(algorithm: string, provider?: Provider | string): Mac {
    return new Mac(new EngineChoice('Mac', algorithm, provider));
  }

  /** Starts a message, and chooses the provider. */
  init(key: SecretKey, params: AlgorithmParameterSpec | null = null): void {
    this.#key = undefined;
    this.#choice.choose(requireKey(key, SecretKey, 'a secret key'), (engine) => engine.engineInit(key, params));
    this.#key = key;
  }

  /** The length of a tag in bytes. */
  getMacLength(): number {
    return this.#choice.engine.engineGetMacLength();
  }

  /** Adds a byte, an array or a part of an array to the message. */
  update(data: Uint8Array | number, offset?: number, length?: number): void {
    this.#engine().engineUpdate(inputRange(data, offset, length));
  }

  /** Adds any last input, returns the tag, and starts an empty message. Compare tags with `MessageDigest.isEqual`. */
  doFinal(data?: Uint8Array): Uint8Array<ArrayBuffer>;
  /** Writes the tag to `output`, and starts an empty message. After a `ShortBufferError` the call can be repeated. */
  doFinal(output: Uint8Array, offset: number): void;
  doFinal(bytes?: Uint8Array, offset?: number): Uint8Array<ArrayBuffer> | void {
    const engine = this.#engine();
    if (offset === undefined) {
      if (bytes !== undefined) this.update(bytes);
      return engine.engineDoFinal();
    }
    const output = requireBytes(bytes, 'the output');
    requireRoom(output, offset, engine.engineGetMacLength());
    output.set(engine.engineDoFinal(), offset);
  }

  /** The async twin of `doFinal`. */
  async doFinalAsync(data?: Uint8Array): Promise<Uint8Array<ArrayBuffer>> {
    if (data !== undefined) this.update(data);
    return this.#engine().engineDoFinalAsync();
  }

  /** Starts an empty message under the same key. */
  reset(): void {
    if (this.#key !== undefined) this.#engine().engineReset();
  }

  #engine(): MacSpi {
    if (this.#key === undefined) throw new IllegalStateError('the MAC has no key: call init first');
    this.#key.assertUsable();
    return this.#choice.engine;
  }
}
