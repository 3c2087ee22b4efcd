import { wipeAfter } from '../bytes.ts';
import { KDFSpi } from '../engines/kdf-spi.ts';
import { InvalidAlgorithmParameterError } from '../errors.ts';
import type { KDFParameterSpec, PasswordParameterSpec } from '../specs/kdf.ts';
import type { SpecClass } from '../specs/parameters.ts';

type Derivation<Spec, Result> = (password: Uint8Array, spec: Spec) => Result;

/** PBKDF2 or scrypt. They are slow by design, so their async twins really are asynchronous. */
export class PasswordKdfEngine<Spec extends PasswordParameterSpec> extends KDFSpi {
  readonly #kind: SpecClass<Spec>;
  readonly #derive: Derivation<Spec, Uint8Array>;
  readonly #deriveAsync: Derivation<Spec, Promise<Uint8Array>>;

  constructor(
    kind: SpecClass<Spec>,
    derive: Derivation<Spec, Uint8Array>,
    deriveAsync: Derivation<Spec, Promise<Uint8Array>>,
  ) {
    super();
    this.#kind = kind;
    this.#derive = derive;
    this.#deriveAsync = deriveAsync;
  }

  override engineDeriveData(given: KDFParameterSpec): Uint8Array {
    const spec = this.#require(given);
    return wipeAfter(spec.getPassword(), (password) => this.#derive(password, spec));
  }

  override async engineDeriveDataAsync(given: KDFParameterSpec): Promise<Uint8Array> {
    const spec = this.#require(given);
    const password = spec.getPassword();
    return this.#deriveAsync(password, spec).finally(() => password.fill(0));
  }

  #require(spec: KDFParameterSpec): Spec {
    if (spec instanceof this.#kind) return spec;
    throw new InvalidAlgorithmParameterError(`a ${this.#kind.name} is needed`);
  }
}
