// How a command replaces a file that it has read: a key store, or the CRL that it continues.
import * as fs from 'node:fs';
import { dirname, resolve } from 'node:path';
import { toFile } from './drafts.ts';
import { blaming, UsageError } from './errors.ts';
import { inputName } from './inputs.ts';
import type { Io } from './io.ts';
import { temporaryBeside } from './outputs.ts';

const PERMISSION_BITS = 0o7777;

/** Finds the file that is to be changed, behind any symbolic link. */
export function locateInPlace(io: Io, path: string): Promise<string> {
  return blaming(inputName(path), () => {
    const full = resolve(io.cwd, path);
    if (path === '-' || !fs.statSync(full).isFile()) throw new UsageError('only a regular file can be changed');
    const target = fs.realpathSync(full);
    checkWritable(dirname(target));
    return target;
  });
}

function checkWritable(folder: string): void {
  try {
    fs.accessSync(folder, fs.constants.W_OK);
  } catch (cause) {
    throw new UsageError(`a new file must take its place, and the folder ${folder} is not writable`, { cause });
  }
}

/** Tells whether two names lead to one place. Two hard links do not, since replacing one leaves the other. */
export function isSameFile(io: Io, ...paths: [string, string]): boolean {
  const full = paths.map((path) => resolve(io.cwd, path));
  return !paths.includes('-') && full.every(fs.existsSync) && fs.realpathSync(full[0]) === fs.realpathSync(full[1]);
}

/** Replaces a file in one step, unless it no longer holds `old`. It keeps its mode and its owner. */
export async function replaceInPlace(name: string, target: string, old: Buffer, contents: Uint8Array): Promise<void> {
  const temporary = temporaryBeside(target);
  const commit = (): void => {
    const existing = fs.statSync(target);
    keepOwner(temporary, existing);
    // The mode that a file is made with is cut by the umask.
    fs.chmodSync(temporary, existing.mode & PERMISSION_BITS);
    if (!fs.readFileSync(target).equals(old)) throw new UsageError('another program has changed it: try again');
    fs.renameSync(temporary, target);
  };
  await toFile({ name, temporary, mode: 0o600, commit }, (write) => write(contents));
}

/** Under another owner or group, the same mode would let other people in, and shut the file's users out. */
function keepOwner(temporary: string, { uid, gid }: fs.Stats): void {
  const draft = fs.statSync(temporary);
  if (draft.uid === uid && draft.gid === gid) return;
  try {
    fs.chownSync(temporary, uid, gid);
  } catch (cause) {
    throw new UsageError('its owner and group cannot be kept: run the command as its owner and a member of its group', {
      cause,
    });
  }
}
