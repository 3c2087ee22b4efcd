// These run the build in dist, as a user does.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { describeWith, file, program } from '@anycurve/testing';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { PATIENCE } from './serving.ts';
import { Workspace } from './workspace.ts';

const PACKAGE = join(import.meta.dirname, '..');
const BIN = join(PACKAGE, 'bin/anycurve.js');
const w = new Workspace();

function node(args: string[], options = {}) {
  return spawnSync(process.execPath, args, { cwd: w.folder, encoding: 'utf8', ...options });
}

/** The arguments for a Node in which importing a module whose name matches fails, as if it were not installed. */
function without(pattern: RegExp): string[] {
  const hooks = `export function resolve(name, context, next) {
    if (${pattern}.test(name)) throw Object.assign(new Error('no ' + name), { code: 'ERR_MODULE_NOT_FOUND' });
    return next(name, context);
  }`;
  const url = (name: string, source: string) => pathToFileURL(w.path(w.write(name, source))).href;
  const register = url('register.mjs', `(await import('node:module')).register('${url('hooks.mjs', hooks)}');`);
  // Hooks do not see what `require` loads.
  return ['--no-experimental-require-module', '--import', register];
}

beforeAll(() => w.certify('site', '--host 127.0.0.1'));

describe('the executable', () => {
  it('has the three exit statuses', () => {
    const { version } = JSON.parse(readFileSync(join(PACKAGE, 'package.json'), 'utf8'));
    expect(node([BIN, '--version'])).toMatchObject({ status: 0, stdout: `${version}\n`, stderr: '' });
    const input = w.read('site.pem');
    expect(node([BIN, 'cert', 'verify', '-', '--ca', 'site.pem', '--host', 'a'], { input }).status).toBe(1);
    expect(node([BIN, 'pubkey', 'lost'])).toMatchObject({
      status: 2,
      stderr: 'anycurve: lost: no such file or directory\n',
    });
  });

  it('loads none of the libraries for help, and the one for tokens only for a URI', () => {
    expect(node([...without(/^@anycurve\/(?!internal)/), BIN, 'cert', 'create', '--help']).status).toBe(0);
    expect(node([...without(/^@anycurve\/(pkcs11|tls)/), BIN, 'pubkey', 'site.key']).status).toBe(0);
    const unneeded = /^@anycurve\/(pkcs11|tls|cms|jar|emrtd)/;
    expect(node([...without(unneeded), BIN, 'inspect', 'site.pem']).status).toBe(0);
    expect(node([...without(/^@anycurve\/x509/), BIN, 'keygen', '--curve', 'P-256']).status).toBe(0);
    expect(node([...without(/^@anycurve\/x509/), BIN, 'inspect', 'site.pem']).status).not.toBe(0);
    const { status, stderr } = node([...without(/^@anycurve\/pkcs11/), BIN, 'pubkey', 'pkcs11:object=a']);
    expect([status, stderr]).toEqual([2, expect.stringContaining('the optional package @anycurve/pkcs11')]);
  });

  it('inspects a certificate without the code for messages and JARs', () => {
    const flags = without(/^@anycurve\/(cms|jar)/);
    expect(node([...flags, BIN, 'inspect', 'site.pem']).status).toBe(0);
    expect(node([...flags, BIN, 'inspect', w.write('unknown', 'text')]).stderr).not.toContain('the file is not PEM');
  });

  it.each([['--help'], ['inspect site.pem']])('ends quietly when nobody reads the output of %s', async (line) => {
    const child = spawn(process.execPath, [BIN, ...line.split(' ')], { cwd: w.folder });
    child.stdout.destroy();
    expect(await Promise.all([text(child.stderr), once(child, 'exit')])).toEqual(['', [0, null]]);
  });

  it('serves until it is told to stop', async () => {
    const server = spawn(process.execPath, [BIN, ...'tls serve --port 0 --cert site.pem --key site.key'.split(' ')], {
      cwd: w.folder,
    });
    const exit = once(server, 'exit');
    try {
      const [address] = /127\.0\.0\.1:\d+/.exec(String(await once(server.stdout, 'data')))!;
      const answer = node([BIN, 'tls', 'connect', address, '--ca', 'site.pem', '--linger', '60'], {
        input: 'GET / HTTP/1.0\r\n\r\n',
      });
      expect(answer).toMatchObject({ status: 0, stdout: expect.stringContaining('X25519MLKEM768') });
    } finally {
      server.kill('SIGTERM');
    }
    expect(await exit).toEqual([0, null]);
  });
});

describeWith([file('/dev/full')], 'a full disk', () => {
  it('is an error, and not a key that was silently lost', () => {
    const full = openSync('/dev/full', 'w');
    const result = node([BIN, 'keygen', '--curve', 'X25519'], { stdio: ['ignore', full, 'pipe'] });
    closeSync(full);
    expect(result).toMatchObject({ status: 2, stderr: 'anycurve: standard output: no space left on device\n' });
  });
});

// The options of `script` are those of util-linux.
describeWith([program('script'), file('/proc/self')], 'a terminal', () => {
  async function onTerminal(command: string, typed: string[]) {
    const child = spawn(
      'script',
      ['-qec', command.replace('anycurve', `'${process.execPath}' '${BIN}'`), '/dev/null'],
      { cwd: w.folder },
    );
    let screen = '';
    child.stdout.on('data', (chunk) => (screen += chunk));
    const closed = once(child, 'close');
    for (const [index, keys] of typed.entries()) {
      await vi.waitUntil(() => screen.split(/password.*: /i).length > index + 1, PATIENCE);
      child.stdin.write(keys);
    }
    return { status: (await closed)[0], screen };
  }

  it('is asked for a password without echo, even while standard input is a pipe', async () => {
    const made = await onTerminal('anycurve keygen --curve P-256 --out-password prompt -o typed.key', [
      'hunter3\x7f2\r',
      'hunter2\r',
    ]);
    const read = await onTerminal('cat typed.key | anycurve pubkey -', ['hunter2\r']);
    expect([made.status, read.status]).toEqual([0, 0]);
    expect(made.screen + read.screen).not.toContain('hunter');
    expect(read.screen.replaceAll('\r', '')).toContain(await w.ok('pubkey typed.key --password pass:hunter2'));
  });

  it('can be interrupted at the prompt', async () => {
    const { status } = await onTerminal('anycurve keygen --curve P-256 --out-password prompt -o never.key', [
      'hun\x03',
    ]);
    expect([status, w.has('never.key')]).toEqual([130, false]);
  });
});
