import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = process.env.ANYCURVE_VECTORS ?? fileURLToPath(new URL('../../../shared/vectors', import.meta.url));

/** The path of a file in the vector collection, which lives beside the checkout. */
export function vectorPath(...parts: string[]): string {
  return join(ROOT, ...parts);
}

export function readVectorJson<Shape>(...parts: string[]): Shape {
  return JSON.parse(readFileSync(vectorPath(...parts), 'utf8')) as Shape;
}
