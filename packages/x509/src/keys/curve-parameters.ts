// Curve parameters that nobody has vouched for are compared, never built: building tests primes and compiles code.
import { DerReader, LENIENT, Tag } from '@anycurve/der';
import { sameBytes, toHex } from '@anycurve/internal/bytes';
import type { ECParameterSpec } from '@anycurve/spi';
import { attempt } from '../errors.ts';

/** The algorithm of a key on a Weierstrass curve (RFC 5480 §2.1.1). */
export const EC_PUBLIC_KEY = '1.2.840.10045.2.1';

const PRIME_FIELD = '1.2.840.10045.1.1';

/** What a SpecifiedECDomain says (SEC 1 §C.2), but for the seed and its hash, which play no part in using a curve. */
interface StatedDomain {
  numbers: [p: bigint, a: bigint, b: bigint, order: bigint];
  generator: Uint8Array;
  cofactor: bigint | undefined;
}

/** Tells whether ECParameters, named or explicit, are those of one of the curves. Damaged ones are of none. */
export function statesOneOf(parameters: Uint8Array, curves: readonly ECParameterSpec[]): boolean {
  const reader = new DerReader(parameters, LENIENT);
  const stated = attempt(() => (reader.has(Tag.OID) ? reader.oid() : readDomain(reader)));
  if (stated === undefined || stated instanceof Error) return false;
  return curves.some((curve) => (typeof stated === 'string' ? stated === curve.oid : isDomainOf(stated, curve)));
}

function readDomain(reader: DerReader): StatedDomain | undefined {
  const fields = reader.enter();
  const version = fields.smallInteger();
  const field = fields.enter();
  if (version < 1 || version > 3 || field.oid() !== PRIME_FIELD) return undefined;
  const equation = fields.enter();
  const [p, a, b] = [field.integer(), readFieldElement(equation), readFieldElement(equation)];
  if (equation.has(Tag.BIT_STRING)) equation.skip();
  const generator = fields.octetString();
  const order = fields.integer();
  const cofactor = fields.has(Tag.INTEGER) ? fields.integer() : undefined;
  if (fields.has(Tag.SEQUENCE)) fields.skip();
  for (const each of [field, equation, fields]) each.end();
  return { numbers: [p, a, b, order], generator, cofactor };
}

function readFieldElement(reader: DerReader): bigint {
  return BigInt(`0x0${toHex(reader.octetString())}`);
}

/** The curve's own generator is encoded both ways, so that no square root is taken of the stranger's. */
function isDomainOf({ numbers, generator, cofactor }: StatedDomain, curve: ECParameterSpec): boolean {
  return (
    [curve.p, curve.a, curve.b, curve.order].every((own, i) => own === numbers[i]) &&
    (cofactor ?? curve.cofactor) === curve.cofactor &&
    [false, true].some((compressed) => sameBytes(generator, curve.basePoint.encode({ compressed })))
  );
}
