// Runs the suite as the page's own script, which its Content-Security-Policy binds, and shows the outcome as JSON.
import type { Fixture } from './fixture.ts';
import { relayTests, runSuite } from './suite.ts';

const fixture = (await (await fetch('/fixture.json')).json()) as Fixture;
const output = document.createElement('output');
output.textContent = JSON.stringify(await runSuite(fixture, relayTests(fixture)));
document.body.append(output);
