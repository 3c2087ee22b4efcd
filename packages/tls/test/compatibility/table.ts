import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { VERSIONS } from '../../src/algorithms/versions.ts';
import { type Case, CASES } from './cases.ts';
import type { Peer } from './programs.ts';

const PAGE = join(import.meta.dirname, '../../../../docs/tls-compatibility.md');

const INTRODUCTION = `# TLS compatibility

\`pnpm compatibility\` connects \`@anycurve/tls/node\` to other implementations on loopback, and writes this page.
In each connection Anycurve is narrowed to the row, both ends check the other's certificate, and a page is fetched.
OpenSSL makes the keys and certificates.

| cell | meaning |
| --- | --- |
| both | Anycurve works as the client and as the server |
| server | Anycurve works as the server; the peer cannot do this as a server, or is only a client |
| – | not run: the peer lacks it, or the test cannot make the peer do it |
| FAILED | run, and failed |

Chromium is given the servers' keys by their hashes, in place of a root. The command needs \`openssl\`, \`gnutls-cli\`,
\`gnutls-serv\`, \`java\`, \`curl\` and \`chromium\`. It finds Node 24 at \`$ANYCURVE_NODE24\`, or where
\`npm install --prefix node_modules/.cache/node24 node@24\` puts it.
`;

/** The outcome of each connection, by peer and case. A role is Anycurve's. */
export class Table {
  readonly #columns = new Map<Peer, Map<Case, Record<string, boolean>>>();

  record(peer: Peer, test: Case, role: 'client' | 'server', passed: boolean) {
    const column = this.#columns.get(peer) ?? new Map();
    this.#columns.set(peer, column.set(test, { ...column.get(test), [role]: passed }));
  }

  async write() {
    const line = (cells: string[]) => `| ${cells.join(' | ')} |`;
    const peers = [...this.#columns.keys()];
    const sections = VERSIONS.map((version) =>
      [
        `## ${version.replace('v', ' ')}\n`,
        line(['', ...peers.map(({ name }) => name)]),
        line(Array(peers.length + 1).fill('---')),
        ...CASES.filter((test) => test.version === version).map((test) =>
          line([test.suite ? `\`${test.title}\`` : test.title, ...peers.map((peer) => this.#cell(peer, test))]),
        ),
      ].join('\n'),
    );
    const versions = [
      '## Peers\n',
      line(['peer', 'version']),
      line(['---', '---']),
      ...peers.map((peer) => line([peer.name, peer.version()])),
    ];
    const text = [INTRODUCTION, ...sections, versions.join('\n')].join('\n\n');
    writeFileSync(PAGE, await format(text, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
  }

  #cell(peer: Peer, test: Case) {
    const outcomes = Object.entries(this.#columns.get(peer)!.get(test) ?? {});
    if (outcomes.some(([, passed]) => !passed)) return 'FAILED';
    return outcomes.length === 2 ? 'both' : (outcomes[0]?.[0] ?? '–');
  }
}
