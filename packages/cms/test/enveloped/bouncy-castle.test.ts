import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeWith, file, program, run, temporaryFolder } from '@anycurve/testing';
import { beforeAll, expect, it } from 'vitest';
import { decryptMessage, encryptMessage } from '../../src/index.ts';
import { CONTENT, party, refusal, saveParty } from './parties.ts';

const JARS = ['bcprov', 'bcpkix', 'bcutil'].map((name) => `/usr/share/java/${name}.jar`);
const KINDS = ['P-256', 'brainpoolP384r1', 'custom', 'RSA-2048', 'password'];

describeWith([program('java'), ...JARS.map(file)], 'Bouncy Castle', () => {
  const cwd = temporaryFolder();
  const read = (name) => new Uint8Array(readFileSync(join(cwd, name)));

  beforeAll(() => {
    writeFileSync(join(cwd, 'content'), CONTENT);
    for (const kind of KINDS) {
      if (kind !== 'password') saveParty(cwd, kind);
      const recipients = [kind === 'password' ? { password: 'word', iterations: 100 } : party(kind).certificate];
      writeFileSync(
        join(cwd, `${kind}.ours.gcm`),
        encryptMessage(CONTENT, { recipients, contentType: kind.startsWith('RSA') ? '1.2.3' : undefined }),
      );
      writeFileSync(join(cwd, `${kind}.ours.cbc`), encryptMessage(CONTENT, { recipients, cipher: 'AES-256-CBC' }));
    }
    run(
      'java',
      ['-XX:TieredStopAtLevel=1', '-cp', JARS.join(':'), join(import.meta.dirname, 'Envelopes.java'), ...KINDS],
      { cwd },
    );
  }, 120_000);

  it.each(KINDS)('decrypts what we encrypt for %s', (kind) => {
    for (const mode of ['gcm', 'cbc']) expect(read(`${kind}.read.${mode}`)).toEqual(CONTENT);
  });

  it.each(KINDS)('encrypts for %s what we decrypt', (kind) => {
    const options = kind === 'password' ? { password: 'word' } : party(kind);
    const [gcm, cbc, appended] = ['gcm', 'cbc', 'appended'].map((mode) =>
      decryptMessage(read(`${kind}.theirs.${mode}`), options),
    );
    expect(gcm).toMatchObject({ content: CONTENT, authenticated: true, authenticatedAttributes: [{ oid: '1.2.3.4' }] });
    expect(cbc).toMatchObject({ content: CONTENT, authenticated: false });
    expect(appended).toMatchObject({ content: CONTENT, authenticated: true });
    const changed = read(`${kind}.theirs.appended`);
    changed[changed.length - 50] ^= 1;
    expect(() => decryptMessage(changed, options)).toThrow(refusal('DECRYPTION_FAILED'));
  });
});
