/**
 * Node's startup snapshots (`node --build-snapshot`, and single executables with `useSnapshot`) save the heap, and start
 * every later process from that copy. Random bytes in it would repeat, and answers about the platform would go stale.
 * @module
 */

interface StartupSnapshot {
  isBuildingSnapshot(): boolean;
  addSerializeCallback(callback: () => void): void;
}

interface Host {
  process?: { getBuiltinModule?(name: 'v8'): { startupSnapshot?: StartupSnapshot } | undefined };
}

/** A process that has once been seen not to build a snapshot never will. */
let mayBeBuilding = true;

/** Asks for Node's module at run time, so that no bundler sees an import, and nothing is loaded until it matters. */
function snapshotBeingBuilt(): StartupSnapshot | undefined {
  if (!mayBeBuilding) return undefined;
  try {
    const snapshot = (globalThis as Host).process?.getBuiltinModule?.('v8')?.startupSnapshot;
    if (snapshot?.isBuildingSnapshot()) return snapshot;
  } catch {
    // Runtimes that imitate Node have the function only to say that they lack snapshots.
  }
  mayBeBuilding = false;
  return undefined;
}

/** Whether this process builds a startup snapshot. Some native objects, once made, abort that. */
export function isBuildingSnapshot(): boolean {
  return snapshotBeingBuilt() !== undefined;
}

/**
 * Runs `forget` just before a startup snapshot is written, if this process builds one. Otherwise it does nothing, and
 * holds on to nothing. Call it each time that something which must not be saved is made.
 */
export function forgetOnSnapshot(forget: () => void): void {
  snapshotBeingBuilt()?.addSerializeCallback(forget);
}
