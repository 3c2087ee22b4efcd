import { readFileSync } from 'node:fs';
import { vectorPath } from './vectors.ts';

/** One block of `name = value` lines, and the run of `[...]` headers above it. */
export interface CavpCase {
  headers: string[];
  values: Record<string, string>;
}

/** Reads a file in the text format of NIST's validation programme. */
export function readCavp(...parts: string[]): CavpCase[] {
  const cases: CavpCase[] = [];
  let headers: string[] = [];
  let inHeaders = false;
  for (const block of readFileSync(vectorPath(...parts), 'latin1').split(/\r?\n\s*\r?\n/)) {
    const found = [...block.matchAll(/^\[(.*)\]/gm)].map((match) => match[1]);
    if (found.length > 0) {
      headers = inHeaders ? [...headers, ...found] : found;
      inHeaders = true;
    }
    const lines = [...block.matchAll(/^(\w[\w ]*?) *= *(.*)/gm)];
    if (lines.length > 0) {
      cases.push({ headers, values: Object.fromEntries(lines.map((match) => [match[1], match[2].trim()])) });
      inHeaders = false;
    }
  }
  return cases;
}
