// What the playground says, without a browser. playground.test.ts covers the page itself.
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeWith, openssl, program, run, temporaryFolder } from '@anycurve/testing';
import { Certificate } from '@anycurve/x509';
import { mozillaRoots } from '@anycurve/x509/roots';
import { p256 } from '@noble/curves/nist.js';
import { beforeAll, describe, expect, it } from 'vitest';
import type { Card, Flight, Setup } from '../src/playground/protocol.ts';
import { explain } from '../src/playground/worker/explain/explain.ts';
import { pathCards } from '../src/playground/worker/explain/path.ts';
import { handshake } from '../src/playground/worker/handshake/handshake.ts';
import { heatsOf } from '../src/playground/worker/race.ts';

const valueOf = ({ facts }: Card, label: string) => facts.find((fact) => fact.label === label)?.lines.join('\n');
const offered = (id: string) => {
  const page = readFileSync(new URL('../src/playground/index.html', import.meta.url), 'utf8');
  const [options] = new RegExp(`<select id="${id}">[^]*?</select>`).exec(page)!;
  return [...options.matchAll(/<option(?: value="(.+?)")?[^>]*>(.*?)</g)].map(([, value, text]) => value ?? text);
};

describe('a curve', () => {
  const { p, a, b, n, Gx, Gy } = p256.Point.CURVE();
  const json = (changes = {}) =>
    JSON.stringify({ p, a, b, order: n, generator: { x: Gx, y: Gy }, ...changes }, (_, value) =>
      typeof value === 'bigint' ? String(value) : value,
    );

  it.each([
    ['a name', ' prime256v1\n'],
    ['an OID', '1.2.840.10045.3.1.7'],
    ['JSON', json()],
    ['JSON with a negative a', json({ a: '-3' })],
    ['JSON in a Markdown fence', `\`\`\`json\n${json()}\n\`\`\``],
    ['JSON in UTF-16', Buffer.from(`\ufeff${json()}`, 'utf16le')],
  ])('is known from %s', (_, contents) => {
    const [card] = explain({ contents });
    expect(card).toMatchObject({ title: 'Curve: P-256', verdict: { tone: 'good' } });
    expect(valueOf(card, 'Order n')).toBe(`0x${n.toString(16)}`);
    expect(valueOf(card, 'Equation')).toContain('− 3x');
  });

  it('may be one of the fixed ones, or weak', () => {
    expect(explain({ contents: 'curve25519' })[0].title).toBe('Curve: X25519');
    expect(explain({ contents: 'brainpoolP160r1' })[0].verdict?.tone).toBe('bad');
  });

  it.each([
    [json({ b: b + 1n }), /not on the curve/],
    [json({ p: 1e77 }), /needs "p" as a string/],
    [json({ generator: null }), /needs "generator.x"/],
    [json({ version: 2 }), /only version 1/],
    [json().slice(0, -1), /not valid JSON/],
    ['sect163k1', /binary/],
  ])('is refused with the cause (%#)', (contents, cause) => {
    expect(() => explain({ contents })).toThrow(cause);
  });
});

it('explains a bundle of roots as Node reads it, and shows only so many', () => {
  const roots = [...mozillaRoots()];
  const cards = explain({ contents: [...roots, ...roots].map((root) => root.toPem()).join('') });
  expect(cards).toHaveLength(201);
  expect(cards[200].title).toBe(`${2 * roots.length - 200} more items not shown`);
  expect(JSON.stringify(cards)).not.toMatch(/\[object|undefined/);
  roots.forEach((root, index) => {
    const serial = BigInt(valueOf(cards[index], 'Serial number')!);
    expect(serial).toBe(BigInt(`0x${new X509Certificate(root.der).serialNumber}`));
  });
});

describeWith([program('openssl'), program('keytool')], "another program's file", () => {
  const cwd = temporaryFolder();
  const make = (command: string) => openssl(command.split(' '), { cwd });
  const read = (...names: string[]) => Buffer.concat(names.map((name) => readFileSync(join(cwd, name))));

  beforeAll(() => {
    make('req -x509 -newkey ed25519 -nodes -keyout ca.key -out ca.pem -subj /CN=CA');
    make('ecparam -name secp384r1 -genkey -noout -out leaf.key');
    make('req -new -key leaf.key -subj /CN=leaf -addext subjectAltName=DNS:a.example -outform DER -out leaf.csr');
    const sign = 'x509 -req -inform DER -in leaf.csr -CA ca.pem -CAkey ca.key -copy_extensions copy';
    make(`${sign} -out leaf.pem`);
    make(`${sign} -days -1 -out expired.pem`);
  });

  it('has its path validated', () => {
    const verdict = (...names: string[]) => explain({ contents: read(...names) })[0].verdict;
    expect(verdict('ca.pem', 'leaf.pem')).toMatchObject({ tone: 'warning' });
    const [trusted] = pathCards(Certificate.parseAll(read('leaf.pem')), () => Certificate.parseAll(read('ca.pem')));
    expect(trusted.verdict).toMatchObject({ tone: 'good' });
    expect(verdict('leaf.pem')).toMatchObject({ tone: 'bad' });
    expect(verdict('expired.pem', 'ca.pem')).toEqual({ tone: 'bad', text: expect.stringContaining('expired') });
    expect(explain({ contents: read('expired.pem') })[1].verdict?.text).toMatch(/^Expired/);
  });

  it("has a request's signature checked", () => {
    const contents = read('leaf.csr');
    expect(valueOf(explain({ contents })[0], 'Names')).toBe('dns:a.example');
    expect(explain({ contents })[0].verdict?.tone).toBe('good');
    contents[contents.length - 1] ^= 1;
    expect(explain({ contents })[0].verdict?.tone).toBe('bad');
  });

  it('may be a revocation list', () => {
    writeFileSync(join(cwd, 'ca.cnf'), '[ca]\ndatabase = index\ndefault_md = default\n');
    writeFileSync(join(cwd, 'index'), 'R\t400101000000Z\t240102030400Z\t1234\tunknown\t/CN=leaf\n');
    const [card] = explain({
      contents: make('ca -gencrl -config ca.cnf -name ca -cert ca.pem -keyfile ca.key -crldays 1'),
    });
    expect(card).toMatchObject({ title: 'Revocation list: CN=CA', verdict: undefined });
    expect(valueOf(card, 'Revoked')).toBe('0x1234  2024-01-02 03:04 UTC');
  });

  it('never has its private key shown', () => {
    const { d, x } = createPrivateKey(read('leaf.key')).export({ format: 'jwk' });
    const shown = JSON.stringify(explain({ contents: read('leaf.key', 'ca.pem') }));
    expect(shown).toContain(Buffer.from(x!, 'base64url').toString('hex'));
    expect(shown).not.toContain(Buffer.from(d!, 'base64url').toString('hex').slice(2));
    expect(shown).not.toContain('Belongs to');
  });

  it('may be a JKS store whose key has a password of its own', () => {
    const command =
      '-genkeypair -keyalg EC -dname CN=a -storetype JKS -keystore a.jks -storepass outer1 -keypass inner1';
    run('keytool', command.split(' '), { cwd });
    const store = { contents: read('a.jks'), password: 'outer1' };
    expect(() => explain(store)).toThrow('wrong password');
    expect(explain({ ...store, keyPassword: 'inner1' }).map(({ title }) => title)).toContain(
      'Private key: EC on P-256',
    );
  });
});

describe('a handshake', () => {
  async function play(version: Setup['version'], scenario: Setup['scenario'], group = 'X25519') {
    const flights: Flight[] = [];
    for await (const step of handshake({ version, scenario, group })) {
      if ('outcome' in step) return { flights, outcome: step.outcome };
      flights.push(step.flight);
    }
    throw new Error('no outcome');
  }
  /** Writes a flight as RFC 8446's figures do, with braces around what is encrypted. */
  const figure = ({ messages }: Flight) =>
    messages.map(({ title, encrypted }) => (encrypted ? `{${title}}` : title)).join(' ');

  it.each([
    ['TLSv1.3', 'plain', 1, '{EncryptedExtensions} {Certificate} {CertificateVerify} {Finished}'],
    ['TLSv1.3', 'resumed', 1, '{EncryptedExtensions} {Finished}'],
    ['TLSv1.3', 'mutual', 2, '{Certificate} {CertificateVerify} {Finished}'],
    ['TLSv1.3', 'retry', 1, 'HelloRetryRequest'],
    ['TLSv1.2', 'plain', 1, 'ServerHello Certificate ServerKeyExchange ServerHelloDone'],
    ['TLSv1.2', 'resumed', 1, 'ChangeCipherSpec {Finished}'],
    ['TLSv1.2', 'mutual', 2, 'Certificate ClientKeyExchange CertificateVerify ChangeCipherSpec {Finished}'],
  ] as const)('in %s, %s, has the messages of the standard', async (version, scenario, index, expected) => {
    const { flights, outcome } = await play(version, scenario);
    expect(figure(flights[index])).toContain(expected);
    expect(JSON.stringify(flights)).toContain('HTTP/1.1 200 OK');
    expect(JSON.stringify(flights), 'a code point without a name').not.toMatch(/0x[\da-f]{4}/);
    expect(valueOf(outcome, 'Resumed')).toBe(scenario === 'resumed' ? 'yes' : 'no');
    expect(valueOf(outcome, "Client's export")).toMatch(/^[\da-f]{32}$/);
    expect(valueOf(outcome, "Client's export")).toBe(valueOf(outcome, "Server's export"));
  });

  it.each([
    ['TLSv1.3', 'wrong-host', '{Alert: bad_certificate}'],
    ['TLSv1.3', 'expired', '{Alert: certificate_expired}'],
    ['TLSv1.3', 'altered', '{Alert: bad_record_mac}'],
    ['TLSv1.2', 'expired', 'Alert: certificate_expired'],
    ['TLSv1.2', 'altered', 'Alert: decrypt_error'],
  ] as const)('in %s, %s, ends in an alert', async (version, scenario, alert) => {
    const { flights, outcome } = await play(version, scenario);
    expect(figure(flights[2])).toBe(alert);
    expect(outcome.verdict?.text).toMatch(/^The client refused/);
  });

  it.each(offered('group'))('runs on %s, which the page offers', async (group) => {
    const versions = group.includes('MLKEM') ? (['TLSv1.3'] as const) : (['TLSv1.3', 'TLSv1.2'] as const);
    for (const version of versions) {
      const { outcome } = await play(version, version === 'TLSv1.3' ? 'retry' : 'plain', group);
      expect(valueOf(outcome, 'Key exchange')).toContain(group);
    }
  });
});

describe('a race', () => {
  it.each(offered('curve'))('is between libraries that agree on %s', (curve) => {
    expect(Object.keys(heatsOf(curve))).toHaveLength(curve === 'X25519' ? 1 : 3);
  });
});
