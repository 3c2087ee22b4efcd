// The packages as Jest runs them, and in a Node startup snapshot. This package stands above all the others.
import { createRequire } from 'node:module';
import { runInNewContext } from 'node:vm';
import { bundleSource, describeWith, startFromSnapshot, temporaryFolder } from '@anycurve/testing';
import { describe, expect, it } from 'vitest';
import type * as Jobs from './realm-jobs.ts';
import { PIN, SOFTHSM, softHsm } from './tokens.ts';

/** Loads the jobs into a new realm, with Node's modules and globals from this one. */
function inAnotherRealm(): typeof Jobs {
  const source = bundleSource("import * as all from './realm-jobs.ts'; Object.assign(jobs, all);", import.meta.dirname);
  const globals = {
    Buffer,
    TextEncoder,
    TextDecoder,
    URL,
    atob,
    btoa,
    crypto,
    performance,
    queueMicrotask,
    setTimeout,
  };
  const require = createRequire(import.meta.url);
  const context = { ...globals, require, process, jobs: {} };
  runInNewContext(source, context);
  return context.jobs as typeof Jobs;
}

describe('in another realm than its Buffers, its Dates and node:crypto', () => {
  const jobs = inAnotherRealm();
  const outer: Jobs.Outer = { bytes: (bytes) => Buffer.from(bytes), date: (offset) => new Date(Date.now() + offset) };

  it('is indeed in another realm', () => {
    expect(jobs.isOwn(outer)).toEqual([false, false]);
  });

  it('writes and reads DER', () => {
    expect(jobs.roundTripDer(outer)).toEqual([[1, 2], 255n, true]);
  });

  describe.each(['EC', 'Ed25519', 'RSA'])('with %s keys', (algorithm) => {
    it('issues, reads and validates certificates, requests and CRLs', () => {
      expect(jobs.issueAndValidate(outer, algorithm)).toEqual({
        serial: 0x0102n,
        path: 2,
        request: true,
        revoked: 'REVOKED',
        names: ['dns:localhost', 'other:0102'],
      });
    });

    it('reads every kind of file', () => {
      expect(jobs.readFiles(outer, algorithm)).toEqual(Array(7).fill(true));
    });

    it.each(['TLSv1.2', 'TLSv1.3'] as const)('shakes hands in %s', async (version) => {
      expect(await jobs.shakeHands(outer, algorithm, version)).toEqual([version, 1, 2, 3]);
    });
  });

  it("runs spi's algorithms, in Node's provider and in the portable one", () => {
    const [node, portable] = jobs.runAlgorithms(outer);
    expect([node.provider, node.results]).toEqual([expect.stringMatching(/node/i), portable.results]);
    expect(portable.provider).not.toBe(node.provider);
  });

  describeWith(SOFTHSM, 'with a token', () => {
    const token = softHsm();

    it('makes a key under an id, and signs and verifies', async () => {
      expect(await jobs.useToken(outer, token.uri())).toEqual({ id: '0102', verified: true });
    });
  });
});

describeWith(SOFTHSM, 'a startup snapshot', () => {
  const [token, folder] = [softHsm(), temporaryFolder()];

  it('holds no module: one is refused during the build, and opens after the start', () => {
    const program = `
      import { openToken } from '@anycurve/pkcs11';
      import { SecureRandom } from '@anycurve/spi';

      const open = () => openToken(${JSON.stringify(token.uri('', 'pin-source=env:PIN'))});
      process.env.PIN = ${JSON.stringify(PIN)};
      let early;
      open().catch((error) => (early = [error.code, error.message]));
      async function main() {
        process.env.PIN = ${JSON.stringify(PIN)};
        const provider = await open();
        const random = SecureRandom.getInstance('PKCS11', provider).randomBytes(16).join();
        provider.close();
        return { early, random };
      }`;
    const runs = startFromSnapshot(program, import.meta.dirname, folder) as { early: string[]; random: string }[];
    expect(runs[0].early).toEqual(['MODULE_FAILED', expect.stringContaining('snapshot')]);
    expect(runs[0].random).not.toBe(runs[1].random);
  }, 60_000);
});
