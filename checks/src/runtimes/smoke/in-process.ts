// Runs the suite on Node, Bun or Deno, and prints the outcome as JSON.
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import type { TlsVersion } from '@anycurve/tls';
import { connect } from '@anycurve/tls/node';
import type { Fixture } from './fixture.ts';
import { relayTests, runSuite, type Test, VERSIONS } from './suite.ts';
import { expectPage, REQUEST } from './tls.ts';

const fixture = JSON.parse(readFileSync('fixture.json', 'utf8')) as Fixture;

async function testSocket(version: TlsVersion): Promise<void> {
  const address = { host: '127.0.0.1', port: fixture.ports.server, servername: 'localhost' };
  const socket = connect({ ...address, ca: fixture.chain.root, maxVersion: version });
  socket.write(REQUEST);
  expectPage(await text(socket), version);
}

const socketTests = VERSIONS.map((version): Test => [`${version} over TCP`, () => testSocket(version)]);
const tests = [...socketTests, ...('WebSocket' in globalThis ? relayTests(fixture) : [])];
console.log(JSON.stringify(await runSuite(fixture, tests)));
