// Runs the programs of examples/ against the built packages, so `pnpm build` comes first.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeWith, program, temporaryFolder } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import { ROOT } from '../src/workspace.ts';

const OUTPUTS = {
  hello: /^true\n$/,
  'mutual-tls': /Hello, Alice.\nThis is TLSv1.3, with brainpoolP256r1 and ecdsa_brainpoolP256r1tls13_sha256.\n$/,
  'own-base-point':
    /P-256 with another generator[^]*Alice's secret +(\w{64})\n +Bob's secret +\1\n[^]*verifies +yes\n.*refused +yes/,
  'sign-document': /made by CN=Alice, whom CN=Example CA vouches for.\nA changed document is refused: CONTENT_MISMATCH/,
  'verify-passport':
    /ERIKSSON: the data is authentic, and the chip is genuine\n.*DATA_GROUP_CHANGED\n.*CHIP_NOT_GENUINE\n$/,
};
const NAMES = [...Object.keys(OUTPUTS), 'token-key'].sort();

const folder = temporaryFolder();
const read = (path) => readFileSync(join(ROOT, path), 'utf8');

/** Runs a program in an empty folder, which is also its place for temporary files, and checks that it leaves none. */
function node(path, args = [], variables = {}) {
  const env = { ...process.env, TMPDIR: folder, ...variables };
  const options = { cwd: folder, env, encoding: 'utf8', timeout: 100_000 } as const;
  const { status, stdout, stderr } = spawnSync(process.execPath, [join(ROOT, path), ...args], options);
  expect(readdirSync(folder)).toEqual([]);
  return { status, stdout, stderr };
}

describe('the examples', () => {
  it.each(Object.entries(OUTPUTS))('%s works with no outside program', (name, output) => {
    const result = node(`examples/${name}.js`, [], { PATH: folder });
    expect(result).toEqual({ status: 0, stdout: expect.stringMatching(output), stderr: '' });
  });

  describeWith([program('softhsm2-util')], 'token-key', () => {
    it('signs with a key that cannot be read', () => {
      const stdout = 'The private key can be read: false\nIts signature verifies: true\n';
      expect(node('examples/token-key.js')).toEqual({ status: 0, stdout, stderr: '' });
    });
  });

  it('token-key says that it needs SoftHSM where there is none', () => {
    const result = node('examples/token-key.js', [], { PATH: folder });
    expect(result).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(/^This example needs SoftHSM.*\n$/),
    });
  });

  it("mutual-tls has a client that imports only Node's modules", () => {
    expect(read('examples/mutual-tls/client.js')).not.toMatch(/from '(?!node:)|import '|tlsSession/);
  });

  it('are all in the README, which shows hello in full', () => {
    const readme = read('README.md');
    expect(readme).toContain(`\`\`\`ts\n${read('examples/hello.js').replace(/^\/\/.*\n/, '')}\`\`\``);
    expect(NAMES.filter((name) => !readme.includes(`(examples/${name}.js)`))).toEqual(['hello']);
  });
});

describe('pnpm example', () => {
  it('lists just the examples that are tested here, each with what it does', () => {
    const { status, stdout } = node('scripts/example.js');
    expect([status, stdout.match(/(?<=^ {2})\S+(?= +[A-Z].*\.$)/gm)]).toEqual([0, NAMES]);
  });

  it.each(['nothing', '../scripts/start'])('refuses the name %s', (name) => {
    const stderr = expect.stringContaining(`There is no example "${name}"`);
    expect(node('scripts/example.js', [name])).toEqual({ status: 2, stdout: '', stderr });
  });
});
