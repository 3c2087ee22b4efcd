// The flags and variables of the process that node:tls obeys and does not show in its defaults.
import { appendFile } from 'node:fs';

const warned = new Set<string>();

/** Returns the last value of one of Node's flags, or the word after it if it takes none. */
export function flagValue(flag: string): string | undefined {
  const quoted = process.env.NODE_OPTIONS?.match(/(?:"(?:\\.|[^"\\])*"|[^\s"])+/g) ?? [];
  const words = [...quoted.map((word) => word.replace(/\\(["\\])|"/g, '$1')), ...process.execArgv];
  const index = words.findLastIndex((word) => word.split('=')[0].replaceAll('_', '-') === flag);
  if (index < 0) return undefined;
  return words[index].includes('=') ? words[index].slice(flag.length + 1) : (words[index + 1] ?? '');
}

const keyLogPath = flagValue('--tls-keylog');

/** Returns the listener that writes the file of `--tls-keylog`, if that flag is given. */
export function keyLogWriter(): ((line: Buffer) => void) | undefined {
  if (!keyLogPath) return undefined;
  warnOnce(`Using --tls-keylog makes TLS connections insecure by writing secret key material to file ${keyLogPath}`);
  return (line) =>
    appendFile(keyLogPath, line, { mode: 0o600 }, (error) => {
      if (error) warnOnce(`Failed to write TLS keylog (this warning will not be repeated): ${String(error)}`);
    });
}

/** Whether a client refuses an untrusted server when its options do not say. The warning is Node's, as programs filter it. */
export function rejectsByDefault(): boolean {
  if (process.env.NODE_TLS_REJECT_UNAUTHORIZED !== '0') return true;
  warnOnce(
    "Setting the NODE_TLS_REJECT_UNAUTHORIZED environment variable to '0' makes TLS connections and HTTPS requests " +
      'insecure by disabling certificate verification.',
  );
  return false;
}

/** Emits a warning of the process, the first time only. */
export function warnOnce(message: string, options?: { type: string; code: string }): void {
  if (!warned.has(message)) process.emitWarning(message, options);
  warned.add(message);
}
