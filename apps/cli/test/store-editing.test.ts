import { spawnSync } from 'node:child_process';
import { createHash, createPrivateKey, X509Certificate } from 'node:crypto';
import { chmodSync, chownSync, lstatSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { bundleSource, describeWith, program } from '@anycurve/testing';
import { KeyStore, readCertificates, readPrivateKey } from '@anycurve/x509';
import { beforeAll, describe, expect, it } from 'vitest';
import { replaceInPlace } from '../src/shell/in-place.ts';
import { Workspace } from './workspace.ts';

const w = new Workspace();
const OLD = '--password pass:secret12';
const sha256 = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex');
const hashOf = (name: string) => sha256(new X509Certificate(w.read(`${name}.pem`)).raw);
const load = (file: string, password = 'secret12') => KeyStore.load(w.read(file), { password });

/** Writes a store with the key "site" and the trusted "root", which is also in its chain. */
function newStore(file: string, format: 'JKS' | 'PKCS#12' = 'PKCS#12') {
  const chain = readCertificates(w.text('site.pem', 'root.pem'));
  const store = new KeyStore().setKeyEntry('site', readPrivateKey(w.read('site.key')), chain);
  return w.write(
    file,
    store.setCertificateEntry('root', chain[1]).store({ password: 'secret12', format, iterations: 2 }),
  );
}

beforeAll(async () => {
  await w.certify('root', '--ca --subject Root');
  await w.certify('other', '--ca --subject Other');
  await w.certify('middle', '--ca --subject Middle', 'other');
  await w.certify('site', '--host a', 'root');
  await w.certify('new', '--host b', 'middle');
  await w.ok('cert create --host a --key site.key --issuer middle.pem --issuer-key middle.key --out renewed.pem');
});

describeWith([program('java'), program('openssl')], 'edits, beside keytool and OpenSSL', () => {
  const edits = {
    addKey: 'add STORE other.pem new.key middle.pem new.pem --alias New',
    addCertificate: 'add STORE other.pem --alias other',
    replace: 'add STORE new.key new.pem --alias site --force',
    renew: 'add STORE other.pem renewed.pem --alias Site --force',
    deleteKey: 'delete STORE --alias SITE',
    deleteRoot: 'delete STORE --alias root',
    deleteDsa: 'delete STORE --alias dsa',
    renameDsa: 'rename STORE --alias dsa --to Older',
    renameRoot: 'rename STORE --alias root --to anchor',
    password: 'password STORE --out-password pass:changed34',
  };
  const formats = ['JKS', 'PKCS12'];
  const passwordOf = (file: string) => (file.startsWith('password') ? 'changed34' : 'secret12');
  const java = (lines: string[]) => {
    const flags = ['--add-exports', 'java.base/sun.security.tools.keytool=ALL-UNNAMED', '-Duser.language=en'];
    return w
      .program('java', [...flags, join(import.meta.dirname, 'fixtures/Keytool.java')], lines.join('\n'))
      .toString();
  };
  const notes: Record<string, string> = {};
  let output: string;
  const seenByJava = (file: string): Record<string, string> => {
    const rows = output.split('\n').filter((line) => line.startsWith(`entry ${file} `));
    return Object.fromEntries(rows.map((row) => row.split(' ')).map(([, , alias, ...rest]) => [alias, rest.join(' ')]));
  };

  beforeAll(async () => {
    w.openssl(
      'pkcs12 -export -inkey site.key -in site.pem -certfile root.pem -name site -out site.p12 -passout pass:secret12',
    );
    w.openssl('pkcs12 -export -inkey site.key -in site.pem -name site -out old.p12 -passout pass:secret12 -legacy');
    const into = (format: string) => `-keystore ${format} -storetype ${format} -storepass secret12`;
    const from = (file: string) =>
      `-importkeystore -srckeystore ${file} -srcstorepass secret12 -deststorepass secret12`;
    java([
      ...formats.flatMap((format) => [
        `${from('site.p12')} -destkeystore ${format} -deststoretype ${format}`,
        `-importcert -noprompt -alias root -file root.pem ${into(format)}`,
        `-genkeypair -keyalg DSA -keysize 2048 -alias dsa -dname CN=dsa -keypass secret12 ${into(format)}`,
      ]),
      `-genkeypair -keyalg EC -alias locked -dname CN=locked -keypass its-own ${into('JKS')}`,
      `-genseckey -keyalg AES -keysize 128 -alias secret ${into('PKCS12')}`,
    ]);
    const files = [...formats];
    for (const format of formats) {
      for (const [name, line] of Object.entries(edits)) {
        const file = w.write(`${name}.${format}`, w.read(format));
        const { status, stderr } = await w.run(`store ${line.replace('STORE', file)} ${OLD}`);
        expect(status, stderr).toBe(0);
        notes[file] = stderr;
        files.push(file);
      }
    }
    notes.old = (await w.run(`store add old.p12 new.key new.pem --alias new ${OLD}`)).stderr;
    await w.ok(`store add made.jks other.pem --alias other ${OLD}`);
    await w.ok(`store add made.p12 new.key new.pem --alias new ${OLD}`);
    output = java(
      [...files, 'old.p12', 'made.jks', 'made.p12'].flatMap((file) => [
        `-list -keystore ${file} -storepass ${passwordOf(file)}`,
        `dump ${file} ${passwordOf(file)}`,
      ]),
    );
  });

  describe.each(formats)('in %s', (format) => {
    const after = (edit: keyof typeof edits) => seenByJava(`${edit}.${format}`);
    const before = (without = '') =>
      Object.fromEntries(Object.entries(seenByJava(format)).filter(([alias]) => alias !== without));
    const newKey = (...chain: string[]) => expect.stringMatching(`^${format} key \\w+ ${chain.map(hashOf).join(' ')}$`);

    it('start from entries that Anycurve cannot use, and list them', async () => {
      const odd = format === 'JKS' ? { locked: 'privateKey' } : { secret: 'secretKey' };
      const types = { site: 'privateKey', root: 'certificate', dsa: 'privateKey', ...odd };
      expect(Object.keys(before()).sort()).toEqual(Object.keys(types).sort());
      const { entries } = await w.json(`store list ${format} ${OLD}`);
      expect(Object.fromEntries(entries.map(({ alias, type }: never) => [alias, type]))).toEqual(types);
    });

    it('add and replace one entry', () => {
      expect(after('addKey')).toEqual({ ...before(), new: newKey('new', 'middle', 'other') });
      expect(after('addCertificate')).toEqual({ ...before(), other: `${format} trusted ${hashOf('other')}` });
      expect(after('replace')).toEqual({ ...before(), site: newKey('new', 'middle') });
    });

    it('give a key its new certificate', () => {
      const key = before().site.split(' ').slice(0, 3);
      const chain = ['renewed', 'middle', 'other'].map(hashOf);
      expect(after('renew')).toEqual({ ...before(), site: [...key, ...chain].join(' ') });
    });

    it('take no certificate in place of a key that cannot be read', async () => {
      await w.ok(`store delete ${w.write('source', w.read(`deleteKey.${format}`))} --alias root ${OLD}`);
      if (format === 'JKS') await w.ok(`store delete source --alias locked ${OLD}`);
      expect(await w.fails(2, `store add ${newStore('s')} source --alias copy ${OLD}`)).toContain('DSA');
    });

    it('delete one entry', () => {
      expect(after('deleteKey')).toEqual(before('site'));
      expect(after('deleteRoot')).toEqual(before('root'));
      expect(after('deleteDsa')).toEqual(before('dsa'));
    });

    it('rename one entry', () => {
      expect(after('renameDsa')).toEqual({ ...before('dsa'), older: before().dsa });
      expect(after('renameRoot')).toEqual({ ...before('root'), anchor: before().root });
    });

    it('change the password of every key that had the old one', () => {
      expect(after('password')).toEqual(before());
      expect(notes[`password.${format}`]).toEqual(format === 'JKS' ? expect.stringContaining('"locked" keeps') : '');
    });
  });

  it('leave stores that keytool lists', () => {
    expect(output.match(/Your keystore contains/g)).toHaveLength(5 + 2 * Object.keys(edits).length);
  });

  it('leave OpenSSL the right keys and certificates, and no others', () => {
    const seen = (file: string) => {
      const text = w.openssl(`pkcs12 -in ${file} -nodes -passin pass:${passwordOf(file)}`);
      return new Set(text.match(/-----BEGIN[^]+?-----END.*/g)!.map(identify));
    };
    const identify = (pem: string) =>
      sha256(
        pem.includes('CERTIFICATE')
          ? new X509Certificate(pem).raw
          : createPrivateKey(pem).export({ type: 'pkcs8', format: 'der' }),
      );
    const of = (...files: string[]) => files.map((file) => identify(w.text(file)));
    const [old, site] = [[...seen('PKCS12')], of('site.key', 'site.pem')];
    const rest = old.filter((each) => !site.includes(each));
    expect([old.length, rest.length]).toEqual([5, 3]);
    const expected: Record<string, string[]> = {
      addKey: [...old, ...of('new.key', 'new.pem', 'middle.pem', 'other.pem')],
      addCertificate: [...old, ...of('other.pem')],
      replace: [...rest, ...of('new.key', 'new.pem', 'middle.pem')],
      renew: [...rest, ...of('site.key', 'renewed.pem', 'middle.pem', 'other.pem')],
      deleteKey: rest,
      deleteDsa: [...site, ...of('root.pem')],
    };
    for (const edit of Object.keys(edits)) expect(seen(`${edit}.PKCS12`), edit).toEqual(new Set(expected[edit] ?? old));
  });

  it('make a missing store as PKCS#12, whatever its name', () => {
    expect(seenByJava('made.jks')).toEqual({ other: `PKCS12 trusted ${hashOf('other')}` });
    expect(seenByJava('made.p12').new).toContain(hashOf('new'));
    expect(w.openssl('pkcs12 -in made.p12 -nodes -passin pass:secret12')).toContain(w.text('new.key'));
  });

  it('renew a key with a password of its own only when given that, and say what becomes of it', async () => {
    await w.ok(
      `cert create --subject locked --key JKS --alias locked --issuer root.pem --issuer-key root.key ${OLD} -o l.pem`,
    );
    const line = `store add ${w.write('s', w.read('JKS'))} l.pem --alias locked --force ${OLD}`;
    expect(await w.fails(2, line)).toMatch(/^anycurve: s: wrong password.*--key-password/);
    expect((await w.run(`${line} --key-password pass:its-own`)).stderr).toContain('now has the password of the store');
    expect(load('s').getCertificateChain('locked')).toEqual(readCertificates(w.text('l.pem', 'root.pem')));
  });

  it('say when a store under old ciphers gets AES', () => {
    expect(notes.old).toContain('AES-256');
    expect(Object.keys(seenByJava('old.p12')).sort()).toEqual(['new', 'site']);
  });

  it('keep a store without a password so, until it is given one', async () => {
    w.openssl('pkcs12 -export -nokeys -in root.pem -certpbe NONE -nomac -out open.p12 -passout pass:');
    expect((await w.run('store add open.p12 other.pem --alias other')).stderr).toContain('no MAC');
    expect(w.openssl('pkcs12 -in open.p12 -nomacver -passin pass:any').match(/BEGIN/g)).toHaveLength(2);
    expect(await w.fails(2, 'store add open.p12 new.key new.pem --alias new')).toContain('--password');
    await w.ok('store password open.p12 --out-password pass:secret12');
    expect(load('open.p12').isVerified).toBe(true);
  });

  it('keep the empty password, and encrypt a bare key under a new one', async () => {
    w.openssl('pkcs12 -export -inkey site.key -in site.pem -keypbe NONE -out empty.p12 -passout pass:');
    await w.ok('store rename empty.p12 --alias 1 --to site');
    expect(w.openssl('pkcs12 -in empty.p12 -nodes -passin pass:').match(/friendlyName: site/g)).toHaveLength(2);
    await w.ok('store password empty.p12 --out-password pass:secret12');
    expect((await w.json(`inspect empty.p12 ${OLD}`)).files[0].items[0]).toMatchObject({
      alias: 'site',
      encrypted: true,
    });
  });
});

describe.each(['PKCS#12', 'JKS'] as const)('the commands, on %s', (format) => {
  it.each([
    [`add s other.pem --alias ROOT ${OLD}`, 'is taken: add --force'],
    [`add s other.pem --alias site --force ${OLD}`, 'is a key, which would be lost'],
    [`add s renewed.pem --alias site ${OLD}`, 'add --force to replace its chain'],
    [`add s other.pem middle.pem --alias x ${OLD}`, 'one certificate, not 2'],
    [`add s new.key site.key new.pem --alias x ${OLD}`, 'one private key, not 2'],
    [`add s new.key site.pem --alias x ${OLD}`, 'needs its certificate'],
    [`add s other.pem --alias "" ${OLD}`, 'an alias must have'],
    [`delete s --alias nobody ${OLD}`, 'no entry has the alias "nobody"'],
    ['delete s --alias site --password pass:wrong', 'wrong password'],
    ['delete s --alias site', '--password SOURCE'],
    [`rename s --alias site --to Root ${OLD}`, 'is taken'],
    [`password s ${OLD}`, '--out-password'],
    ['delete - --alias site', 'standard input'],
    ['delete lost --alias site', 'no such file'],
    ['delete site.pem --alias site', 'not a PKCS#12 or JKS key store: see "anycurve inspect"'],
  ])('refuse %s, and leave the file alone', async (line, message) => {
    const old = w.read(newStore('s', format));
    expect(await w.fails(2, `store ${line}`)).toContain(message);
    expect(w.read('s')).toEqual(old);
  });

  it('list entries, and show an alias as text', async () => {
    await w.ok(['store', 'rename', newStore('s', format), '--alias', 'root', '--to', 'a\x1b[2j', ...OLD.split(' ')]);
    const text = await w.ok(`store list s ${OLD}`);
    expect(text).toContain(`s: ${format}, 2 entries\n\nPrivate key "site"`);
    expect(text).toContain(hashOf('root'));
    expect(text).not.toContain('\x1b');
  });

  it('ask a terminal for the old password, and then twice for the new', async () => {
    const { prompts } = await w.run(`store password ${newStore('s', format)}`, { answers: ['secret12', 'é€', 'é€'] });
    expect(prompts).toEqual(['Password for s: ', 'New password: ', 'New password, again: ']);
    expect(load('s', 'é€').getKey('site')).toBeDefined();
  });

  it('take an entry from a store with another password', async () => {
    await w.ok(`store password ${newStore('from', 'JKS')} ${OLD} --out-password pass:another`);
    const line = `store add ${newStore('s', format)} from --alias copy --from-alias site ${OLD}`;
    expect(await w.fails(2, line)).toContain('--from-password');
    await w.ok(`${line} --from-password pass:another`);
    expect(load('s').getCertificateChain('copy')).toEqual(load('s').getCertificateChain('site'));
  });

  it('warn of a password that Java cannot use for this format', async () => {
    const { stderr } = await w.run(`store password ${newStore('s', format)} ${OLD} --out-password pass:é`);
    expect(stderr).toEqual(format === 'JKS' ? '' : expect.stringContaining('Java 17 cannot open'));
  });

  it('name certificates that are not in the chain', async () => {
    const { stderr } = await w.run(`store add ${newStore('s', format)} new.key new.pem root.pem --alias new ${OLD}`);
    expect(stderr).toContain('left out: 1 certificate');
  });
});

describe('a store that does not exist', () => {
  it('is made for its owner alone, under a password that is typed twice', async () => {
    const { stderr, prompts } = await w.run('store add typed.p12 root.pem --alias Root', { answers: ['pw', 'pw'] });
    expect(prompts).toEqual([
      'Password for the new store typed.p12: ',
      'Password for the new store typed.p12, again: ',
    ]);
    expect(stderr).toBe('anycurve: typed.p12: it did not exist, so a new PKCS#12 store was made\n');
    expect([load('typed.p12', 'pw').aliases(), w.mode('typed.p12')]).toEqual([['Root'], 0o600]);
  });

  it('is not made without a password, a folder or a sound entry, or behind a broken link', async () => {
    expect(await w.fails(2, 'store add typo root.pem --alias a')).toContain('typo: it does not exist, and a new');
    expect(await w.fails(2, `store add typo site.key --alias a ${OLD}`)).toContain('needs its certificate');
    expect(await w.fails(2, `store add typo/s root.pem --alias a ${OLD}`)).toContain('folder does not exist');
    symlinkSync('typo', w.path('broken'));
    expect(await w.fails(2, `store add broken root.pem --alias a --force ${OLD}`)).toContain('no such file');
    expect(w.has('typo')).toBe(false);
  });
});

describe('the file', () => {
  it.each([0o600, 0o440, 0o666])('keeps its mode %i and its owner, behind a symbolic link', async (mode) => {
    const path = w.path(newStore(`real${mode}`));
    if (process.getuid?.() === 0) chownSync(path, 1234, 5678);
    chmodSync(path, mode);
    symlinkSync(path, w.path(`link${mode}`));
    const { uid, gid } = statSync(path);
    await w.ok(`store delete link${mode} --alias root ${OLD}`);
    expect(lstatSync(w.path(`link${mode}`)).isSymbolicLink()).toBe(true);
    expect([load(`real${mode}`).aliases(), w.mode(`real${mode}`)]).toEqual([['site'], mode]);
    expect(statSync(path)).toMatchObject({ uid, gid });
  });

  it('is not replaced if it has changed since it was read', async () => {
    const path = w.path(w.write('raced', 'theirs'));
    await expect(replaceInPlace('raced', path, Buffer.from('old'), Buffer.from('ours'))).rejects.toThrow('has changed');
    expect([w.text('raced'), w.list().filter((name) => name.startsWith('.'))]).toEqual(['theirs', []]);
  });

  describe('when the process is killed', () => {
    // The process kills itself at one step of the writing, so that no timing is involved.
    const source = `
      import { run } from './commands/store-delete.ts';
      import { processIo } from './shell/io.ts';
      import { Shell } from './shell/shell.ts';
      run(new Shell(processIo(), { password: 'pass:secret12' }), { alias: 'root' }, 'killed');`;
    const trap = `
      const fs = require('node:fs');
      const { open } = fs.promises;
      const { renameSync } = fs;
      const reach = (step) => step === process.argv[2] && process.kill(process.pid, 'SIGKILL');
      fs.promises.open = async (...args) => {
        const file = await open(...args);
        file.writeFile = async (bytes) => {
          await file.write(bytes.subarray(0, 500));
          reach('half written');
          await file.write(bytes.subarray(500));
        };
        return file;
      };
      fs.renameSync = (...args) => [reach('written'), renameSync(...args), reach('renamed')];`;

    beforeAll(
      () => void w.write('edit.cjs', `{${trap}}\n${bundleSource(source, join(import.meta.dirname, '../src'))}`),
    );

    it.each([
      ['half written', ['site', 'root']],
      ['written', ['site', 'root']],
      ['renamed', ['site']],
    ])('is a whole store once the new one is %s', (step, aliases) => {
      for (const format of ['JKS', 'PKCS#12'] as const) {
        newStore('killed', format);
        const { signal, stderr } = spawnSync(process.execPath, ['edit.cjs', step], { cwd: w.folder });
        expect(signal, `${stderr}`).toBe('SIGKILL');
        expect(load('killed').aliases()).toEqual(aliases);
      }
    });
  });
});
