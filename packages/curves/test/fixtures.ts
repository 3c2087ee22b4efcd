import { createHash } from 'node:crypto';
import { hexToBigInt, seededRandom } from '@anycurve/testing';
import { expect } from 'vitest';
import { type Curve, ECPoint, SecretScalar } from '../src/index.ts';

export const BACKENDS = ['limb', 'bigint'] as const;

export const refusal = (code: string, message = /./) =>
  expect.objectContaining({ code, message: expect.stringMatching(message) });

/** Takes the hash's name as NIST and the RFCs write it. */
export const digestOf = (hash: string, message: Uint8Array | string) => createHash(hash).update(message).digest();

export const pointAt = <Form extends Curve>(spec: Form, x: string, y: string) =>
  ECPoint.fromAffine(spec, { x: hexToBigInt(x), y: hexToBigInt(y) });

export const scalarOf = <Form extends Curve>(spec: Form, hex: string) =>
  SecretScalar.fromBigInt(spec, hexToBigInt(hex));

export const seededScalar = <Form extends Curve>(spec: Form, seed: string) =>
  SecretScalar.random(spec, seededRandom(seed));

export const coordinatesOf = (point: ECPoint<Curve>) => (point.isInfinity ? undefined : { x: point.x, y: point.y });
