import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Certificate, OcspResponse } from '@anycurve/x509';
import { nameOf } from '../describe/chain.ts';
import { loadOcspResponse } from '../load/ocsp.ts';
import { explain, UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';
import { formatTime } from '../shell/text.ts';

/**
 * Reads the file of `--staple`, and gives the function that hands it to each handshake. A response runs out within
 * days, so the file is read again when it has changed. If it is then unusable, the last good one stays.
 */
export async function loadStaple(shell: Shell, path: string, leaf: Certificate): Promise<() => Promise<OcspResponse>> {
  let version = versionOf(shell, path);
  let current = Promise.resolve(await readStaple(shell, path, leaf));
  return () => {
    const latest = versionOf(shell, path);
    if (latest === undefined || latest === version) return current;
    const previous = current;
    version = latest;
    shell.inputs.forget(path);
    return (current = readStaple(shell, path, leaf).catch((error) => {
      shell.note(`anycurve: ${explain(error)}; the earlier response is still stapled`);
      return previous;
    }));
  };
}

/** Only a regular file can be read twice. */
function versionOf({ io }: Shell, path: string): string | undefined {
  try {
    const stats = statSync(resolve(io.cwd, path));
    return path !== '-' && stats.isFile() ? `${stats.ino} ${stats.size} ${stats.ctimeMs}` : undefined;
  } catch {
    return undefined;
  }
}

/** The issuer may not be at hand, so this goes by the serial number. The peer makes the real check. */
async function readStaple(shell: Shell, path: string, leaf: Certificate): Promise<OcspResponse> {
  const response = await loadOcspResponse(shell, path);
  const answer = response.answers.find(({ serialNumber }) => serialNumber === leaf.serialNumber);
  const name = inputName(path);
  if (!answer) throw new UsageError(`${name}: the OCSP response says nothing about "${nameOf(leaf)}"`);
  if (answer.status !== 'good') shell.note(`anycurve: ${name}: the status of "${nameOf(leaf)}" is ${answer.status}`);
  if (answer.nextUpdate && answer.nextUpdate < new Date()) {
    shell.note(`anycurve: ${name}: the OCSP response expired at ${formatTime(answer.nextUpdate)}`);
  }
  return response;
}
