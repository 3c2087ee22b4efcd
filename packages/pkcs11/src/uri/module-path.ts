import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { machine } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { Pkcs11Error } from '../errors.ts';
import { invalid, type Uri } from './uri.ts';

const ROOTS = ['/usr/lib', '/usr/lib64', '/usr/local/lib', '/opt/homebrew/lib'];
const SUBFOLDERS = ['pkcs11', 'softhsm', 'nss', '.'];

/** Finds the canonical path of the module that a URI names, or else of `fallback`. */
export function locateModule({ query }: Uri, fallback: string | undefined): string {
  const { 'module-path': path, 'module-name': name } = query;
  // RFC 7512 §2.4: a relative path would load code from wherever the program happens to run.
  if (path !== undefined && !isAbsolute(path)) throw invalid('module-path must be an absolute path');
  if (name !== undefined && (path === undefined || isFolder(path))) {
    return findByName(name, path === undefined ? systemFolders() : [path]);
  }
  const file = path ?? fallback;
  if (file === undefined)
    throw notFound('no PKCS#11 module is named: add ?module-path=PATH or ?module-name=NAME to the URI');
  if (!existsSync(file)) throw notFound(`the PKCS#11 module ${file} does not exist`);
  if (isFolder(file)) throw notFound(`${file} is a folder: name the module's file, or add module-name`);
  return realpathSync(file);
}

function findByName(name: string, folders: readonly string[]): string {
  const names = ['', 'lib'].flatMap((prefix) =>
    ['so', 'dylib', 'dll'].map((suffix) => `${prefix}${name}.${suffix}`.toLowerCase()),
  );
  for (const folder of folders) {
    const file = entriesOf(folder).find(
      (entry) => names.includes(entry.toLowerCase()) && existsSync(join(folder, entry)),
    );
    if (file !== undefined) return realpathSync(join(folder, file));
  }
  throw notFound(`no PKCS#11 module named "${name}" was found: give its file as module-path`);
}

/** Debian keeps libraries in a folder for each architecture, and may have several. This machine's comes first. */
function systemFolders(): string[] {
  const isNative = (name: string): number => Number(name.startsWith(machine()));
  const architectures = entriesOf(ROOTS[0]).filter((name) => name.includes('-linux-'));
  const roots = architectures.sort((a, b) => isNative(b) - isNative(a)).map((name) => join(ROOTS[0], name));
  return [...roots, ...ROOTS].flatMap((root) => SUBFOLDERS.map((folder) => join(root, folder)));
}

function entriesOf(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

function notFound(message: string): Pkcs11Error {
  return new Pkcs11Error('MODULE_NOT_FOUND', message, { returnValue: 'CKR_LIBRARY_LOAD_FAILED' });
}
