import { open } from 'node:fs/promises';
import { utf8 } from '@anycurve/internal/bytes';
import { Pkcs11Error } from '../errors.ts';

const MAX_PIN_FILE_BYTES = 4096;

/**
 * Reads the PIN that a `pin-source` names: `env:NAME`, or the first line of `file:PATH` or of a bare path.
 * A message never names the source, in case somebody wrote the PIN itself there.
 */
export async function readPinSource(source: string): Promise<Uint8Array> {
  if (source.startsWith('|')) throw unreadable('it is a command, and commands are not run');
  if (/^env:/i.test(source)) {
    const pin = process.env[source.slice('env:'.length)];
    if (pin === undefined) throw unreadable('its environment variable is not set');
    return utf8(pin);
  }
  if (/^(?!file:)[a-z][a-z0-9+.-]+:/i.test(source))
    throw unreadable('only file:PATH, env:NAME and a path are supported');
  // The URI's own percent-decoding has been done, so what follows the scheme and an empty host is the path.
  const contents = await readStart(source.replace(/^file:(\/\/(localhost)?(?=\/))?(\/(?=[a-z]:))?/i, ''));
  try {
    if (contents.length > MAX_PIN_FILE_BYTES) throw unreadable(`its file has more than ${MAX_PIN_FILE_BYTES} bytes`);
    return firstLine(contents);
  } finally {
    contents.fill(0);
  }
}

/** Reads up to one byte beyond the limit. It does not trust the size, since a PIN often comes through a pipe. */
async function readStart(path: string): Promise<Uint8Array> {
  const buffer = new Uint8Array(MAX_PIN_FILE_BYTES + 1);
  let length = 0;
  try {
    const file = await open(path);
    try {
      for (let read = -1; read !== 0 && length < buffer.length; length += read) {
        read = (await file.read(buffer, length, buffer.length - length)).bytesRead;
      }
    } finally {
      await file.close();
    }
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw unreadable(code === 'ENOENT' ? 'its file does not exist' : `its file gave ${code}`);
  }
  return buffer.subarray(0, length);
}

/** A misread PIN costs one of the token's few tries, so what is not clearly text is refused. */
function firstLine(contents: Uint8Array): Uint8Array {
  const encoding = { 0xfffe: 'utf-16le', 0xfeff: 'utf-16be' }[(contents[0] << 8) | contents[1]] ?? 'utf-8';
  let line: string | undefined;
  try {
    [line] = new TextDecoder(encoding, { fatal: true }).decode(contents).split(/[\r\n]/);
  } catch {
    // Refused below.
  }
  if (line === undefined || line.includes('\0'))
    throw unreadable('its file is not UTF-8, or UTF-16 with a byte-order mark');
  if (line !== line.trim())
    throw unreadable('the line in its file begins or ends with a blank: remove it, or give such a PIN another way');
  return utf8(line);
}

function unreadable(reason: string): Pkcs11Error {
  return new Pkcs11Error('PIN_UNREADABLE', `the pin-source cannot be read: ${reason}`);
}
