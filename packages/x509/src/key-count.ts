import { ECParameterSpec, type PrivateKey, type PublicKey, RSAPrivateKey } from '@anycurve/spi';
import { attempt, PasswordError, X509Error } from './errors.ts';
import { Budget, X509_LIMITS } from './limits.ts';

type Decoded = PublicKey | PrivateKey | ECParameterSpec;

const CUSTOM_CURVE_WEIGHT = 20;
/** Well under the number of validated curves that @anycurve/curves keeps, so that these are still among them. */
const CURVES_REMEMBERED = 8;

/** Counts the keys and curves that are decoded from one file, and apart from that the time that the costly ones take. */
export class KeyCount {
  readonly #number = new Budget('the number of keys', X509_LIMITS.keys);
  readonly #weight = new Budget('the number of keys, with costly ones counted as several,', X509_LIMITS.keys);
  #recentCurves: ECParameterSpec[] = [];

  /** Runs a decoder and pays for it. A key that is refused is paid for too, since that may have taken as long. */
  decode<Value extends Decoded>(decoder: () => Value): Value {
    const value = attempt(decoder);
    if (value instanceof PasswordError || (value instanceof X509Error && value.code === 'LIMIT_EXCEEDED')) throw value;
    this.#number.spend();
    this.#weight.spend(value instanceof Error ? weightOfRefusal(value) : this.#weightOf(value));
    if (value instanceof Error) throw value;
    return value;
  }

  #weightOf(value: Decoded): number {
    if (value instanceof RSAPrivateKey) return (value.getModulus().toString(2).length / 2048) ** 3;
    const curve = value instanceof ECParameterSpec ? value : value.getParams();
    if (!(curve instanceof ECParameterSpec) || curve.name !== undefined) return 0;
    if (curve !== value && this.#recentCurves.some((each) => each.equals(curve))) return 0;
    this.#recentCurves = [curve, ...this.#recentCurves].slice(0, CURVES_REMEMBERED);
    return CUSTOM_CURVE_WEIGHT;
  }
}

/** An algorithm that is not known is refused at sight. */
function weightOfRefusal({ code }: { code: string }): number {
  return code === 'UNSUPPORTED_ALGORITHM' ? 0 : CUSTOM_CURVE_WEIGHT;
}
