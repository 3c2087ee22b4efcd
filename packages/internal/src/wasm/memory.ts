const PAGE = 65_536;

/** Where each region of the shared memory starts, in bytes. A region ends where the next one starts. */
export const MEMORY_MAP = {
  /** The intermediate values of the field's routines. */
  temporaries: 0,
  /** The cells of the jobs that are running. */
  scratch: PAGE / 2,
  /** Tables of public points: 4 MiB for generators, then 4 MiB for public keys. */
  tables: 8 * PAGE,
  /** The keys, states and data of the cipher or hash that is running. */
  symmetric: 136 * PAGE,
  end: 138 * PAGE,
};

/** A lack of memory may pass, but each failed request makes the engine collect all garbage, more than once. */
const RETRY_AFTER_MS = 60_000;

/** A `WebAssembly.Memory`. That type is in the DOM library, which users on Node may not have. */
export interface Memory {
  readonly buffer: ArrayBuffer;
}

let memory: Memory | undefined;
let failedAt = -Infinity;

/**
 * The one memory that every generated module imports, or undefined if it cannot be had just now.
 *
 * Engines reserve gigabytes of address space for each memory and run out after about a hundred, so a memory for each
 * modulus would let a stranger's parameters exhaust them. It never grows, and pages that are never touched cost nothing.
 */
export function reserveMemory(): Memory | undefined {
  if (memory !== undefined || typeof WebAssembly === 'undefined') return memory;
  if (Date.now() - failedAt < RETRY_AFTER_MS) return undefined;
  try {
    const pages = MEMORY_MAP.end / PAGE;
    memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  } catch {
    failedAt = Date.now();
  }
  return memory;
}
