// Runs our side of the table "From openssl, keytool and jarsigner" in docs/cli.md, from top to bottom in one folder.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { PATIENCE } from '../../apps/cli/test/serving.ts';
import { Workspace } from '../../apps/cli/test/workspace.ts';
import { zipOf } from '../../packages/jar/test/support/zip.ts';
import { ROOT } from '../src/site/repository.ts';

const REPORT = 'The report.\n';
const TABLE_ADDRESS = '127.0.0.1:8443';
/** What the user types at each prompt. No command asks more than three times. */
const answers = Array(3).fill('correct horse');

const page = readFileSync(join(ROOT, 'docs/cli.md'), 'utf8');
const section = page.split(/^## /m).find((text) => text.startsWith('From openssl, keytool and jarsigner\n'))!;
const rows = section
  .match(/^\|.*/gm)!
  .slice(2)
  .map((row) => row.split('|').map((cell) => cell.trim()))
  .map(([, job, usual, ours]) => ({ job, usual, ours }));

const w = new Workspace();
let server: ReturnType<Workspace['start']> | undefined;
let address: string | undefined;

beforeAll(() => {
  w.write('report.pdf', REPORT);
  w.write('app.jar', zipOf({ 'Main.class': 'code' }));
});
afterAll(async () => {
  server?.stop();
  await server?.result;
});

/** Starts the table's server, on a free port in place of the table's. */
async function serve(line: string) {
  expect(line).toContain('--port 8443');
  const { output } = (server = w.start(line.replace('--port 8443', '--port 0')));
  await vi.waitFor(() => expect(output().stdout, output().stderr).toContain('Listening'), PATIENCE);
  [address] = /127\.0\.0\.1:\d+/.exec(output().stdout)!;
}

/** Connects to that server, and to no other. */
async function connect(line: string) {
  expect(line).toContain(`tls connect ${TABLE_ADDRESS} `);
  expect(address).toBeDefined();
  const page = await w.ok(line.replace(TABLE_ADDRESS, address!), { stdin: 'GET / HTTP/1.0\r\n\r\n' });
  expect(page).toContain('200 OK');
}

it('has rows for all three programs', () => {
  const programs = rows.map(({ usual }) => /`(\w+) /.exec(usual)?.[1]);
  expect(new Set(programs)).toEqual(new Set(['openssl', 'keytool', 'jarsigner']));
});

it.each(rows)('runs the row $job', async ({ ours }) => {
  expect(ours).toMatch(/^`anycurve [^`]+`$/);
  const line = ours.slice('`anycurve '.length, -1);
  if (line.startsWith('tls serve')) await serve(line);
  else if (line.startsWith('tls connect')) await connect(line);
  else await w.ok(line, { answers });
  for (const [, name] of line.matchAll(/--(?:out|key-out|save-chain) (\S+)/g)) expect(w.read(name)).not.toHaveLength(0);
});

it('leaves what the rows promise', async () => {
  expect([w.text('checked.pdf'), w.text('opened.pdf')]).toEqual([REPORT, REPORT]);
  expect(w.text('locked.key')).toContain('ENCRYPTED PRIVATE KEY');
  expect(w.text('leaf.pem')).toBe(w.text('site.pem'));
  expect((await w.run('cert verify site.pem --ca ca.pem --crl ca.crl')).status).toBe(1);
  const { entries } = await w.json('store list keys.jks', { answers });
  expect(entries.map(({ alias }) => alias).sort()).toEqual(['release', 'server']);
});
