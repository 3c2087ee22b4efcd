/** Throws unless two values are the same. */
export function expectEqual(actual: unknown, expected: unknown, what: string): void {
  if (actual !== expected) throw new Error(`${what} is ${String(actual)}, not ${String(expected)}`);
}

/** Throws unless the action fails with this code. */
export function expectRefusal(action: () => unknown, code: string): void {
  try {
    action();
  } catch (error) {
    return expectEqual((error as { code?: string }).code, code, `the code of "${String(error)}"`);
  }
  throw new Error(`there was no ${code} error`);
}
