// Whether coordinates from outside are a point of the subgroup. Timing shows the verdict, and for a refusal its cause.
import { declassify, lessThanBytes } from '@anycurve/field';
import { type Routine, squareRoot } from '@anycurve/field/machine';
import { InvalidPointError } from '../errors.ts';
import { type Affine, type Group, isSamePoint } from './group.ts';

export function outOfRange(): InvalidPointError {
  return new InvalidPointError('POINT_OUT_OF_RANGE', 'a coordinate of the point is outside the field');
}

export function atInfinity(): InvalidPointError {
  return new InvalidPointError('POINT_AT_INFINITY', 'the point is the point at infinity');
}

export function requireFinite(point: Affine | undefined): Affine {
  if (point === undefined) throw atInfinity();
  return point;
}

function notOnCurve(): InvalidPointError {
  return new InvalidPointError('POINT_NOT_ON_CURVE', 'the point is not on the curve');
}

function requireInField(group: Group, coordinate: Uint8Array): void {
  if (!declassify(lessThanBytes(coordinate, group.modulusBytes))) throw outOfRange();
}

export function requireOnCurve(group: Group, { x, y }: Affine): void {
  requireInField(group, x);
  requireInField(group, y);
  const { machine } = group;
  const { ySquared, square, multiply, subtract } = machine.routines;
  machine.withScratch(() => {
    const [fraction, side] = [machine.allocate(2), machine.allocate(1)];
    machine.load(fraction, x);
    ySquared(fraction, fraction);
    machine.load(side, y);
    square(side, side);
    multiply(side, side, fraction + 1);
    subtract(side, side, fraction);
    if (!declassify(machine.isZero(side))) throw notOnCurve();
  });
}

/**
 * Whether a point of the curve has order n, tested as 2 · ((n + 1)/2 · P) = P, in which no step is neutral (Theorem 3).
 * For another point the multiplication may fail, or be off by n·P, and neither lets it pass.
 */
export function hasPrimeOrder(group: Group, point: Affine): boolean {
  const half = group.multiplyVartime(point, (group.scalars.order + 1n) / 2n);
  return isSamePoint(group.add(half, half), point);
}

/** It only picks the words of a refusal, so it is not worth the two inversions for each bit of a cofactor over 128 bits. */
function hasSmallOrderVartime(group: Group, point: Affine): boolean {
  if (group.cofactor >> 128n !== 0n) return false;
  let multiple: Affine | undefined;
  for (const bit of group.cofactor.toString(2)) {
    multiple = group.add(multiple, multiple);
    if (bit === '1') multiple = group.add(multiple, point);
  }
  return multiple === undefined;
}

/**
 * The number of points is a multiple of n within 2√p of p + 1 (Hasse). With n above 4√p there is only one such multiple,
 * so a cofactor of 1 is proved and not just claimed.
 */
export function isWholeCurve({ cofactor, scalars, machine }: Group): boolean {
  return cofactor === 1n && scalars.order * scalars.order > 16n * machine.modulus;
}

/** Throws unless the point is in range, on the curve and of order n. */
export function requireMember(group: Group, point: Affine): Affine {
  requireOnCurve(group, point);
  if (isWholeCurve(group) || hasPrimeOrder(group, point)) return point;
  throw hasSmallOrderVartime(group, point)
    ? new InvalidPointError('POINT_SMALL_ORDER', 'the point has small order')
    : new InvalidPointError(
        'POINT_WRONG_SUBGROUP',
        'the point is on the curve, but not in the subgroup of prime order',
      );
}

/** Finds the other coordinate of a compressed public point. `squareOfOther` gives its square as a fraction. */
export function decompressVartime(group: Group, squareOfOther: Routine, known: Uint8Array, parity: number): Uint8Array {
  requireInField(group, known);
  const { machine } = group;
  return machine.withScratch(() => {
    const root = machine.allocate(2);
    const other = root + 1;
    machine.load(root, known);
    squareOfOther(root, root);
    machine.invert(other, other);
    machine.routines.multiply(root, root, other);
    if (!declassify(squareRoot(machine, root, root))) throw notOnCurve();

    machine.routines.subtract(other, other, other);
    machine.routines.subtract(other, other, root);
    const found = [machine.store(root), machine.store(other)].find((bytes) => (bytes[bytes.length - 1] & 1) === parity);
    if (found === undefined) throw new InvalidPointError('POINT_ENCODING', 'the sign bit is set for a coordinate of 0');
    return found;
  });
}
