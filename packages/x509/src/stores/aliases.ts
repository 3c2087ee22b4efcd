import { invalidArgument } from '../errors.ts';
import type { Entry } from './entries.ts';

const MAX_ALIAS_LENGTH = 4096;

/** Refuses what cannot be the alias of a new entry. */
export function checkAlias(alias: string): void {
  if (typeof alias !== 'string' || alias === '' || alias.length > MAX_ALIAS_LENGTH) {
    throw invalidArgument(`an alias must have 1 to ${MAX_ALIAS_LENGTH} characters`);
  }
}

/** An entry without an alias is numbered, as in Java. So is one whose alias an earlier entry has. */
export function withDistinctAliases(entries: readonly Entry[]): Entry[] {
  const stated = new Set(entries.map(({ alias }) => alias.toLowerCase()));
  const given = new Set(['']);
  let counter = 0;
  return entries.map((entry) => {
    let { alias } = entry;
    while ((alias === entry.alias ? given : stated).has(alias.toLowerCase())) {
      alias = `${entry.alias} ${++counter}`.trim();
    }
    given.add(alias.toLowerCase());
    return { ...entry, alias };
  });
}
