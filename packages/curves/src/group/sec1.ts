// Points as bytes (SEC 1 §2.3.3 and §2.3.4) and as numbers. Nothing here checks that a point is on the curve.
import { bigIntToBytes } from '@anycurve/field';
import { byteLength } from '@anycurve/field/machine';
import { concat } from '@anycurve/internal/bytes';
import { InvalidPointError } from '../errors.ts';
import { requireBytes } from '../inputs/arguments.ts';
import { copyOf } from '../inputs/bytes.ts';
import type { Affine, Group } from './group.ts';
import { atInfinity, decompressVartime, outOfRange } from './membership.ts';

/** The affine coordinates of a point. */
export interface Coordinates {
  /** The first coordinate; u, on a Montgomery curve. */
  readonly x: bigint;
  /** The second coordinate; v, on a Montgomery curve. */
  readonly y: bigint;
}

const INFINITY = 0;
const COMPRESSED = 2;
export const UNCOMPRESSED = 4;

export function fromCoordinates(p: bigint, point: Coordinates): Affine {
  if (typeof point?.x !== 'bigint' || typeof point.y !== 'bigint') {
    throw new InvalidPointError('POINT_ENCODING', 'the coordinates x and y must be bigints');
  }
  const { x, y } = point;
  if (x < 0n || x >= p || y < 0n || y >= p) throw outOfRange();
  return { x: bigIntToBytes(x, byteLength(p)), y: bigIntToBytes(y, byteLength(p)) };
}

/** Whether a point was given as these very numbers. */
export function isSameCoordinates(given: object, { x, y }: Coordinates): boolean {
  return (given as Coordinates)?.x === x && (given as Coordinates).y === y;
}

export function encodeSec1(point: Affine | undefined, compressed: boolean): Uint8Array<ArrayBuffer> {
  if (point === undefined) return Uint8Array.of(INFINITY);
  const { x, y } = point;
  if (compressed) return concat([Uint8Array.of(COMPRESSED | (y[y.length - 1] & 1)), x]);
  return concat([Uint8Array.of(UNCOMPRESSED), x, y]);
}

export function decodeSec1(group: Group, bytes: Uint8Array): Affine {
  requireBytes(bytes, 'an encoded point');
  const { byteLength, routines } = group.machine;
  const [form] = bytes;
  if (form === INFINITY && bytes.length === 1) throw atInfinity();
  if (form !== UNCOMPRESSED && (form & ~1) !== COMPRESSED) {
    throw new InvalidPointError('POINT_ENCODING', 'an encoded point must start with 02, 03 or 04');
  }
  const length = 1 + (form === UNCOMPRESSED ? 2 : 1) * byteLength;
  if (bytes.length !== length) {
    throw new InvalidPointError('POINT_ENCODING', `the encoded point has ${bytes.length} bytes, but needs ${length}`);
  }
  const x = copyOf(bytes, 1, 1 + byteLength);
  if (form === UNCOMPRESSED) return { x, y: copyOf(bytes, 1 + byteLength, length) };
  return { x, y: decompressVartime(group, routines.ySquared, x, form & 1) };
}
