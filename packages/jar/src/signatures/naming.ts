import type { Certificate } from '@anycurve/x509';

/** jarsigner cuts a name to this length. */
const LONGEST_NAME = 8;

/** Makes a signature's name as jarsigner does from an alias. "SIG-" would mark an algorithm that the JDK lacks. */
export function toSignatureName(text: string): string {
  const name = text.toUpperCase().replace(/[^A-Z0-9_-]/g, '_');
  return name.replace(/^SIG-/, 'SIG_').slice(0, LONGEST_NAME) || 'SIGNER';
}

/** The ending of a block, as jarsigner chooses it. The JDK finds a block under any of the three. */
export function blockEnding({ publicKey }: Certificate): string {
  const algorithm = publicKey.getAlgorithm();
  return algorithm.includes('RSA') ? 'RSA' : algorithm.includes('ML-DSA') ? 'DSA' : 'EC';
}

/** Gives a name that none of `taken` is, by ending it in a number if need be. */
export function freeName(name: string, taken: ReadonlySet<string | undefined>): string {
  let candidate = name;
  for (let number = 2; taken.has(candidate); number++) {
    candidate = name.slice(0, LONGEST_NAME - String(number).length) + number;
  }
  return candidate;
}
