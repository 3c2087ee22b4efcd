import { DerError, type DerOptions } from '@anycurve/der';

/** Tells whether a strict reader takes what a lenient one took. Only then may the bytes be written back as they came. */
export function readsStrictly(read: (options: DerOptions) => unknown): boolean {
  try {
    read({ lenient: false });
    return true;
  } catch (error) {
    if (error instanceof DerError) return false;
    throw error;
  }
}
