import { sameBytes } from '@anycurve/internal/bytes';
import { changeSettings, settings } from '@anycurve/internal/wasm';

/** A label for the names of files, and work that needs modules. */
export type Job = readonly [label: string, run: () => unknown];

/** A module that was generated, and the label of the job that first needed it. */
export interface Recorded {
  label: string;
  bytes: Uint8Array;
}

/**
 * Runs jobs, and gives every module that they need, once. A change of the settings makes everything that was compiled
 * earlier compile again, so no cache hides a module.
 */
export function recordModules(jobs: readonly Job[]): Recorded[] {
  const recorded: Recorded[] = [];
  const { find, isStrict } = settings() ?? {};
  let label = '';
  const record = (bytes: Uint8Array): undefined => {
    if (!recorded.some((each) => sameBytes(each.bytes, bytes))) recorded.push({ label, bytes });
  };
  changeSettings({ find: record, isStrict: true });
  try {
    for (const [name, job] of jobs) {
      label = name;
      job();
    }
  } finally {
    changeSettings({ find, isStrict });
  }
  return recorded;
}
