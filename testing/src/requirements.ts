import { existsSync } from 'node:fs';
import { describe, it } from 'vitest';
import { findOnPath } from './path.ts';
import { vectorPath } from './vectors.ts';

/** Something outside the repository that a test needs. */
export interface Requirement {
  description: string;
  present: boolean;
}

export function vectors(folder: string): Requirement {
  return { description: `the ${folder} vectors`, present: existsSync(vectorPath(folder)) };
}

export function program(name: string): Requirement {
  return { description: `the ${name} program`, present: findOnPath(name) !== undefined };
}

export function file(path: string): Requirement {
  return { description: `the file ${path}`, present: existsSync(path) };
}

/** A `describe` that shows as skipped where a requirement is missing, and fails on that when CI is set. */
export function describeWith(requirements: Requirement[], title: string, body: () => void): void {
  const missing = requirements.filter(({ present }) => !present).map(({ description }) => description);
  if (missing.length === 0) {
    describe(title, body);
    return;
  }
  it.skipIf(!process.env.CI)(`${title} (needs ${missing.join(' and ')})`, () => {
    throw new Error(`CI is set, but this machine lacks ${missing.join(' and ')}`);
  });
}
