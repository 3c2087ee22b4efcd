import { chmodSync, linkSync, lstatSync, symlinkSync, truncateSync } from 'node:fs';
import { Readable } from 'node:stream';
import { KeyPairGenerator } from '@anycurve/spi';
import { encodePem, encryptPrivateKey, toPem } from '@anycurve/x509';
import { beforeAll, describe, expect, it } from 'vitest';
import { Workspace } from './workspace.ts';

describe('output files', () => {
  const w = new Workspace();
  beforeAll(() => w.ok('keygen --curve P-256 --out key.pem'));

  it('keeps a private key to its owner, even in place of a file that was open to all', async () => {
    expect(w.mode('key.pem')).toBe(0o600);
    chmodSync(w.path(w.write('open.pem', 'old')), 0o666);
    await w.ok('keygen --curve P-256 --out open.pem --force');
    expect(w.mode('open.pem')).toBe(0o600);
    await w.ok('pubkey key.pem --out key.pub');
    expect(w.mode('key.pub')).toBe(w.mode(w.write('plain', '')));
  });

  it('replaces nothing without --force', async () => {
    w.write('taken', 'precious');
    for (const line of ['keygen --curve P-256', 'pubkey key.pem', 'params --curve P-256', 'convert key.pem --to der']) {
      expect(await w.fails(2, `${line} --out taken`)).toContain('taken: it exists already: add --force');
    }
    await w.fails(2, 'cert create --host localhost --key-out new.key --out taken');
    expect([w.text('taken'), w.has('new.key')]).toEqual(['precious', false]);
  });

  it('never replaces an input, under any of its names', async () => {
    const before = w.text('key.pem');
    symlinkSync('key.pem', w.path('soft'));
    linkSync(w.path('key.pem'), w.path('hard'));
    for (const name of ['key.pem', './key.pem', 'soft', 'hard']) {
      expect(await w.fails(2, `pubkey key.pem --force --out ${name}`)).toContain('also an input');
    }
    await w.fails(2, `sign --key key.pem ${w.write('document', 'text')} --force --out document`);
    expect(w.text('key.pem', 'document')).toBe(`${before}text`);
  });

  it('writes a key and its certificate together or not at all', async () => {
    const before = w.list();
    expect(await w.fails(2, 'cert create --host a --key-out same --out ./same')).toContain('the same file');
    expect(await w.fails(2, 'cert create --host a --key-out k --out missing/c')).toContain('folder does not exist');
    expect(await w.fails(2, 'cert create --host a --key-out k --out c --curve X25519')).toContain('cannot sign');
    expect(await w.fails(2, 'keygen --curve P-256 --force --out .')).toContain('is a folder');
    expect(await w.fails(2, 'keygen --curve P-256 --out keys/')).toContain('name of a file is missing');
    expect(w.list()).toEqual(before);
  });

  it('leaves no temporary file, and does not replace a file that appears while it works', async () => {
    async function* racing() {
      yield Buffer.from(w.write('raced', 'theirs'));
    }
    await w.fails(2, 'sign --key key.pem - --out raced', { stdin: Readable.from(racing()) });
    expect(w.text('raced')).toBe('theirs');
    expect(w.list().filter((name) => name.startsWith('.'))).toEqual([]);
  });

  it('writes through a symbolic link, but not through one that leads nowhere', async () => {
    symlinkSync(w.write('real', 'old'), w.path('link'));
    await w.ok('pubkey key.pem --out link --force');
    expect([lstatSync(w.path('link')).isSymbolicLink(), w.text('real')]).toEqual([true, await w.ok('pubkey key.pem')]);
    symlinkSync('nowhere', w.path('dangling'));
    await w.fails(2, 'keygen --curve P-256 --out dangling');
    expect(w.has('nowhere')).toBe(false);
  });

  it('sends binary to a pipe, but not to a terminal', async () => {
    expect((await w.run('convert key.pem --to der')).bytes[0]).toBe(0x30);
    expect(await w.fails(2, 'convert key.pem --to der', { terminal: true })).toContain('not written to a terminal');
    await w.fails(2, 'sign --key key.pem key.pem --out -', { terminal: true });
  });
});

describe('input files', () => {
  const w = new Workspace();

  it('names the file and the cause', async () => {
    expect(await w.fails(2, 'pubkey missing.pem')).toBe('anycurve: missing.pem: no such file or directory\n');
    expect(await w.fails(2, 'pubkey .')).toContain('.: it is a folder');
    expect(await w.fails(2, `pubkey ${w.write('empty', '')}`)).toContain('empty: the file is empty');
    expect(await w.fails(2, 'pubkey -', { stdin: 'Dear reader,' })).toMatch(/standard input: .*not PEM/);
    expect(await w.fails(2, ['pubkey', 'a\x1b[2J\nb'])).toContain('a\\u001b[2J\\u000ab: no such file');
  });

  it('refuses a file or an endless stream that is over the limit', async () => {
    truncateSync(w.path(w.write('huge', '')), 2 ** 27 + 1);
    expect(await w.fails(2, 'inspect huge')).toContain('huge: it is larger than the limit of 128 MiB');
    const stdin = new Readable({ read: () => stdin.push(Buffer.alloc(2 ** 16)) });
    expect(await w.fails(2, 'curves -', { stdin })).toContain('limit of 1 MiB');
    await w.ok('keygen --curve Ed25519 --out ed.key');
    truncateSync(w.path('huge'), 2 ** 30 + 1);
    expect(await w.fails(2, 'sign --key ed.key huge --out huge.sig')).toContain('limit of 1024 MiB');
  });

  it('does not sign an empty message because the key used up standard input', async () => {
    const stdin = await w.ok('keygen --curve P-256');
    expect(await w.fails(2, 'sign --key - - --out x.sig', { stdin })).toContain('only one of the inputs');
  });
});

describe('passwords', () => {
  const w = new Workspace();
  let publicKey: string;
  beforeAll(async () => {
    const { privateKey, publicKey: key } = KeyPairGenerator.getInstance('EC').generateKeyPair();
    w.write(
      'key.pem',
      encodePem('ENCRYPTED PRIVATE KEY', encryptPrivateKey(privateKey, 'sésame: 1', { iterations: 1 })),
    );
    publicKey = toPem(key);
  });

  it('takes one from an argument, the environment, or a file as editors save it', async () => {
    w.write('unix', 'sésame: 1\nignored\n');
    w.write('windows', Buffer.from('\ufeffsésame: 1\r\n', 'utf16le'));
    w.write('marked', '\ufeffsésame: 1');
    for (const source of ['pass:sésame: 1', 'env:SECRET', 'file:unix', 'file:windows', 'file:marked', 'file:-']) {
      const situation = { env: { SECRET: 'sésame: 1' }, stdin: 'sésame: 1\n' };
      expect(await w.ok(['pubkey', 'key.pem', '--password', source], situation)).toBe(publicKey);
    }
  });

  it('asks a terminal once, and only if the file needs it', async () => {
    const asked = await w.run('agree --key key.pem --peer key.pem', { answers: ['sésame: 1'] });
    expect(asked).toMatchObject({ status: 0, prompts: ['Password for key.pem: '] });
    expect(await w.run('pubkey -', { stdin: publicKey, answers: [] })).toMatchObject({ status: 0, prompts: [] });
  });

  it('has a new password typed twice', async () => {
    const line = 'keygen --curve P-256 --out-password prompt --out new.pem';
    expect(await w.fails(2, line, { answers: ['one', 'two'] })).toContain('passwords differ');
    await w.ok(line, { answers: ['one', 'one'] });
    await w.ok('pubkey new.pem --password pass:one');
  });

  it('says what is wrong with one', async () => {
    expect(await w.fails(2, 'pubkey key.pem')).toContain('key.pem: it is encrypted: give its password with --password');
    expect(await w.fails(2, 'pubkey key.pem --password pass:no')).toContain('key.pem: wrong password');
    expect(await w.fails(2, 'pubkey key.pem --password env:UNSET')).toContain('UNSET is not set');
    w.write('latin1', Buffer.from('sésame: 1', 'latin1'));
    expect(await w.fails(2, 'pubkey key.pem --password file:latin1')).toContain('UTF-8 or UTF-16');
  });

  it('never repeats a secret that was typed in the wrong place', async () => {
    const key = await w.ok('keygen --curve P-256');
    const mistakes = [
      ['pubkey', 'key.pem', '--password', 'hunter2'],
      ['pubkey', 'key.pem', '--pasword=pass:hunter2'],
      ['inspect', 'pass:hunter2'],
      ['curves', 'pkcs11:token=a?pin-value=hunter2'],
      ['pubkey', key],
      ['agree', '--key', key, '--peer', 'key.pem'],
      ['agree', '--key', key.split('\n').slice(1, -2).join(''), '--peer', 'key.pem'],
      ['agree', '--key', '{"kty":"EC","d":"hunter2"}', '--peer', 'key.pem'],
    ];
    for (const line of mistakes) {
      const message = await w.fails(2, line);
      for (const secret of ['hunter2', key.split('\n')[1].slice(48)]) expect(message).not.toContain(secret);
    }
  });
});

describe('usage', () => {
  const w = new Workspace();
  const commands = [
    ...['curves', 'params', 'keygen', 'pubkey', 'agree', 'sign', 'verify', 'speed', 'inspect', 'convert'],
    ...['cert create', 'cert request', 'cert sign', 'cert verify', 'tls connect', 'tls serve', 'token list'],
    ...['cms sign', 'cms verify', 'timestamp request', 'timestamp verify'],
    ...['store list', 'store add', 'store delete', 'store rename', 'store password'],
    'passport read',
    'passport verify',
    'crl create',
    'cert check',
    'completion',
  ];

  it.each(commands)('shows an example in the help of %s', async (command) => {
    expect(await w.ok('--help')).toContain(`\n  ${command} `);
    expect((await w.ok(`${command} --help`)).split('Examples:')[1]).toContain(`anycurve ${command}`);
  });

  it('takes "help" before a command as well', async () => {
    expect(await w.ok('help cert sign')).toBe(await w.ok('cert sign --help'));
    expect(await w.ok('help')).toBe(await w.ok([]));
  });

  it('ends with status 2 on a mistake', async () => {
    expect(await w.fails(2, 'keygn')).toContain('did you mean keygen?');
    expect(await w.fails(2, 'keygen')).toContain('--curve');
    expect(await w.fails(2, 'keygen --curve P-256 --rsa 2048')).toContain('cannot be used with');
    expect(await w.fails(2, 'keygen --rsa 2k')).toContain('whole number');
    expect(await w.fails(2, 'agree --key a')).toContain('--peer');
    expect(await w.fails(2, 'pubkey a b')).toContain('too many arguments');
    expect(await w.fails(2, 'tls connect localhost')).toContain('HOST:PORT');
    expect(await w.run('cert')).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining('Usage:') });
  });
});
