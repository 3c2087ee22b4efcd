// Each scenario is played by node:tls and by @anycurve/tls/compat, and their events, order, codes and bytes are compared.
import { execFile } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describeWith, file, nodePath, temporaryFolder } from '@anycurve/testing';
import { beforeAll, expect, it } from 'vitest';
import { bundle } from '../support/bundles.ts';
import { makeFiles } from './files.ts';
import { SCENARIOS } from './scenarios.js';

const folder = temporaryFolder();
const filesPath = join(folder, 'files.json');
const MAJORS = [20, 24].filter((major) => existsSync(nodePath(major)));
const outputs = new Map<number, string>();

// The two Nodes run side by side, since each mostly waits.
beforeAll(async () => {
  writeFileSync(filesPath, JSON.stringify(makeFiles()));
  const program = bundle(folder, "import { main } from '../differential/run.js'; main();");
  const play = (major: number) => promisify(execFile)(nodePath(major), [program, filesPath], { maxBuffer: 2 ** 24 });
  await Promise.all(MAJORS.map(async (major) => outputs.set(major, (await play(major)).stdout)));
}, 300_000);

const names = Object.keys(SCENARIOS).flatMap((name) => [`${name}, TLSv1.3`, `${name}, TLSv1.2`]);

for (const major of [20, 24] as const) {
  describeWith([file(nodePath(major))], `compat beside node:tls of Node ${major}`, () => {
    let results: Record<string, Record<string, { client: string[]; server: string[]; failure?: string }>>;

    beforeAll(() => void (results = JSON.parse(outputs.get(major) as string)));

    it.each(names)('%s', (name) => {
      const { node, ...others } = results[name];
      expect(node.failure).toBeUndefined();
      expect([...node.client, ...node.server]).not.toEqual([]);
      for (const [pairing, logs] of Object.entries(others)) expect(logs, pairing).toEqual(node);
    });
  });
}
