// Runs every scenario with node:tls on both sides, and then with ours on either side and on both. Prints the logs.
import { readFileSync } from 'node:fs';
import nodeTls from 'node:tls';
import compat from '../../src/node/compat/index.ts';
import { SCENARIOS } from './scenarios.js';
import { Stage } from './stage.js';

const STUCK_MS = 20_000;

const PAIRINGS = {
  node: [nodeTls, nodeTls],
  'our client': [compat, nodeTls],
  'our server': [nodeTls, compat],
  'ours on both sides': [compat, compat],
};

async function play(scenario, stage) {
  let timer;
  const stuck = new Promise((_, reject) => (timer = setTimeout(reject, STUCK_MS, new Error('stuck'))));
  try {
    return await Promise.race([scenario(stage).then(() => stage.finish()), stuck]);
  } catch (error) {
    return { ...stage.logs, failure: error.stack };
  } finally {
    clearTimeout(timer);
  }
}

export async function main() {
  const files = JSON.parse(readFileSync(process.argv[2], 'utf8'));
  const results = {};
  for (const [name, scenario] of Object.entries(SCENARIOS)) {
    for (const version of ['TLSv1.3', 'TLSv1.2']) {
      const logs = (results[`${name}, ${version}`] = {});
      for (const [pairing, [client, server]] of Object.entries(PAIRINGS))
        logs[pairing] = await play(scenario, new Stage(client, server, files, version));
    }
  }
  process.stdout.write(JSON.stringify(results), () => process.exit());
}
