// Parsing the root set, validating a chain, and how a CRL's cost grows with its size.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { Certificate, createCrl, Crl, endEntityExtensions, verifyChain } from '@anycurve/x509';
import { mozillaRoots } from '@anycurve/x509/roots';
import * as peculiar from '@peculiar/x509';
import * as pkijs from 'pkijs';
import { figure, printTable, target } from '../../report.ts';
import { type Holder, issue, TOMORROW } from '../chains.ts';
import { megabytes } from '../memory.ts';
import { openStores } from '../open-stores.ts';
import { race } from '../race.ts';

/** Gives a server, its issuer and the root. */
function newChain(kind: string): Holder[] {
  const root = issue(kind, 'CN=Root,O=Example,C=US');
  const ca = issue(kind, 'CN=Issuing CA,O=Example,C=US', root);
  return [issue(kind, 'CN=example.com,O=Example,C=US', ca, endEntityExtensions({ hosts: ['example.com'] })), ca, root];
}

/** Each library reads every root from PEM, and gives its subject as text and its extensions as far as it can. */
async function parseRoots(): Promise<void> {
  const pems = Array.from(mozillaRoots(), (root) => root.toPem());
  const times = await race({
    Anycurve: () => pems.map((pem) => Certificate.parse(pem)).map((root) => [`${root.subject}`, root.extensions]),
    '@peculiar/x509': () =>
      pems.map((pem) => new peculiar.X509Certificate(pem)).map((root) => [root.subject, root.extensions]),
    'node:crypto': () =>
      pems
        .map((pem) => new X509Certificate(pem))
        .map((root) => [root.subject, root.ca, root.keyUsage, root.subjectAltName]),
  });
  const rows = Object.entries(times).map(([name, time]) => [name, figure(time / 1000), figure(time / times.Anycurve)]);
  printTable([`parsing ${pems.length} roots`, 'ms', 'times ours'], rows);
  target('root set, speed over @peculiar/x509', times['@peculiar/x509'] / times.Anycurve, { atLeast: 10 });
  target('root set, speed over node:crypto', times['node:crypto'] / times.Anycurve, { atLeast: 1 });
}

/** As in a TLS client, the root is kept, and the other two are parsed anew each time, keys and all. */
async function validateChains(): Promise<void> {
  const rows: string[][] = [];
  const ratios: [string, number][] = [];
  for (const label of ['P-256', 'RSA-2048']) {
    const [leaf, ca, root] = newChain(label).map(({ certificate }) => certificate);
    const forPkijs = ({ der }: Certificate): pkijs.Certificate => pkijs.Certificate.fromBER(new Uint8Array(der));
    const trustedCerts = [forPkijs(root)];
    const times = await race({
      ours: () =>
        verifyChain(Certificate.fromDer(leaf.der), { roots: [root], intermediates: [Certificate.fromDer(ca.der)] }),
      theirs: async () => {
        const engine = new pkijs.CertificateChainValidationEngine({ trustedCerts, certs: [ca, leaf].map(forPkijs) });
        assert.equal((await engine.verify()).certificatePath?.length, 3);
      },
    });
    rows.push([label, figure(times.ours), figure(times.theirs)]);
    ratios.push([label, times.theirs / times.ours]);
  }
  printTable(['validating a chain of three', 'Anycurve, µs', 'PKI.js, µs'], rows);
  for (const [label, ratio] of ratios) target(`${label} chain, speed over PKI.js`, ratio, { atLeast: 5 });
}

/** Gives the memory that stays in use for each result of `make` that is kept. */
async function retainedMegabytes(make: () => unknown): Promise<number> {
  const before = await megabytes();
  const kept = Array.from({ length: 5 }, make);
  return ((await megabytes()).held - before.held) / kept.length;
}

/** The work is to parse the CRL, check its signature and look up a certificate that is not on it. */
async function growCrl(): Promise<void> {
  const [{ certificate: leaf }, { certificate: issuer, signingKey }] = newChain('P-256');
  const sizes = [10_000, 100_000];
  const [small, large] = sizes.map((length) => {
    const entries = Array.from({ length }, (_, i) => ({
      serialNumber: (BigInt(i + 1) * 0x9e3779b97f4a7c15f39cc0605cedc835n) % (1n << 127n),
      reason: 'superseded' as const,
    }));
    const { der } = createCrl({ issuer, signingKey, nextUpdate: TOMORROW, entries });
    return (): Crl => {
      const crl = Crl.parse(der);
      verifyChain(leaf, { roots: [issuer], crls: [crl] });
      return crl;
    };
  });
  const times = Object.values(await race({ small, large }, 7));
  const memory = [await retainedMegabytes(small), await retainedMegabytes(large)];
  const rows = sizes.map((size, i) => [figure(size), figure(times[i] / 1000), figure(memory[i])]);
  printTable(['CRL entries', 'ms', 'MiB kept'], rows);
  // Linear growth gives 10 and quadratic growth 100; the margin is for caches and the collector.
  target('CRL, time for ten times the entries', times[1] / times[0], { atMost: 13 });
  target('CRL, memory for ten times the entries', memory[1] / memory[0], { atMost: 13 });
}

openStores();
await parseRoots();
await validateChains();
await growCrl();
