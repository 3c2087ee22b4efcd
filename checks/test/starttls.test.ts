// `tls connect --starttls` against servers that others wrote, on loopback.
import { createRequire } from 'node:module';
import { describeWith, temporaryFolder } from '@anycurve/testing';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { listen } from '../../apps/cli/test/serving.ts';
import { Workspace } from '../../apps/cli/test/workspace.ts';
import { DATABASES, startPostgres } from './register/databases.ts';
import { stop } from './register/support.ts';

const { SMTPServer } = createRequire(import.meta.url)('smtp-server');
const w = new Workspace();

beforeAll(async () => {
  await w.certify('ca', '--ca --subject CA');
  await w.certify('server', '--host 127.0.0.1 --curve brainpoolP256r1', 'ca');
  await w.certify('mail', '--host 127.0.0.1', 'ca');
  await w.certify('client', '--subject client --curve brainpoolP256r1', 'ca');
});

describe('tls connect --starttls smtp', () => {
  it('talks to smtp-server, which sees a secure session', async () => {
    const { server } = new SMTPServer({
      key: w.read('mail.key'),
      cert: w.read('mail.pem'),
      authOptional: true,
      disableReverseLookup: true,
      onMailFrom: (_address, { secure }, done) => done(new Error(`secure is ${secure}`)),
    }).on('error', () => {});
    const line = `tls connect 127.0.0.1:${await listen(server)} --starttls smtp --ca ca.pem --linger 60`;
    const stdin = 'EHLO client.test\r\nMAIL FROM:<a@client.test>\r\nQUIT\r\n';
    expect(await w.ok(line, { stdin })).toMatch(/^250-[^]*secure is true\r\n221 /);
  });
});

describeWith(DATABASES, 'tls connect --starttls postgres', () => {
  const home = temporaryFolder();

  it('saves the chain of PostgreSQL, and logs in with a certificate once it trusts that', async () => {
    const { child, port } = await startPostgres(w.folder, home);
    onTestFinished(() => stop(child, 'SIGINT'));
    const line = `tls connect 127.0.0.1:${port} --starttls postgres --cert client.pem --key client.key --linger 60`;
    const refused = await w.run(`${line} --save-chain saved.pem`);
    expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining('NOT TRUSTED') });
    expect(w.text('saved.pem')).toContain(w.text('server.pem'));
    // StartupMessage of version 3.0 and Terminate; the answer begins with AuthenticationOk.
    const stdin = '\0\0\0\x27\0\x03\0\0user\0client\0database\0postgres\0\0X\0\0\0\x04';
    expect((await w.ok(`${line} --ca ca.pem`, { stdin })).slice(0, 9)).toBe('R\0\0\0\x08\0\0\0\0');
  });
});
