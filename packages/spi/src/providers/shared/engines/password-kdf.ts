import { wiping } from '@anycurve/internal/bytes';
import { type PasswordParameterSpec, PBKDF1ParameterSpec } from '../../../api/kdf-password-specs.ts';
import type { KDFParameterSpec } from '../../../api/kdf-specs.ts';
import { KDFSpi } from '../../../api/kdf-spi.ts';
import { InvalidAlgorithmParameterError } from '../../../base/errors.ts';
import type { SpecClass } from '../../../parameters/specs.ts';
import { absorbAll } from '../primitives.ts';
import { HashKdfEngine } from './hash-kdf.ts';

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
    return wiping(spec.getPassword(), (password) => this.#derive(password, spec));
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

/** PBKDF1 (RFC 8018 §5.1). No platform runs it in the background, so its async twin blocks like any other. */
export class Pbkdf1Engine extends HashKdfEngine {
  override engineDeriveData(spec: KDFParameterSpec): Uint8Array {
    const { hashes, digest } = this;
    if (!(spec instanceof PBKDF1ParameterSpec))
      throw new InvalidAlgorithmParameterError('a PBKDF1ParameterSpec is needed');
    if (spec.length > digest.length) {
      throw new InvalidAlgorithmParameterError(`PBKDF1 with ${digest.name} gives at most ${digest.length} bytes`);
    }
    const first = wiping(spec.getPassword(), (password) => absorbAll(hashes.hash(digest), [password, spec.salt]));
    return wiping(first, (value) => {
      hashes.rehash(digest, value, spec.iterations - 1);
      return value.slice(0, spec.length);
    });
  }
}
