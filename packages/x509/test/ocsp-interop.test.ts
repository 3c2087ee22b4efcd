import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { delimiter, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { ECParameterSpec, generateKeyPair } from '@anycurve/spi';
import { describeWith, file, openssl, program, run, temporaryFolder } from '@anycurve/testing';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import {
  createOcspRequest,
  OcspRequest,
  OcspResponse,
  toPem,
  verifyChainAsync,
  verifyOcspResponse,
} from '../src/index.ts';
import { issueResponder, responseOf } from './ocsp-support.ts';
import { fixturePath, issue, issueCa, refusal } from './support.ts';

const JARS = ['bcprov', 'bcpkix', 'bcutil'].map((name) => `/usr/share/java/${name}.jar`);
const base = temporaryFolder();
const generator = ECParameterSpec.named('P-256').withGenerator(generateKeyPair('P-256').publicKey.getW());

/** A CA and its responder with one kind of key, and their files. */
function authority(name: string, kind, algorithm: string, pss?: boolean) {
  const cwd = join(base, name);
  const ca = issueCa('CN=CA', undefined, { keys: generateKeyPair(kind), pss });
  const responder = issueResponder(ca, { keys: generateKeyPair(kind), pss });
  const write = (path: string, contents) => writeFileSync(join(cwd, path), contents);
  mkdirSync(cwd);
  for (const [role, party] of Object.entries({ ca, responder })) {
    write(`${role}.pem`, party.certificate.toPem() + toPem(party.keys.privateKey));
  }
  return { name, algorithm, pss, cwd, ca, responder, write, read: (path: string) => readFileSync(join(cwd, path)) };
}

const AUTHORITIES = [
  authority('P-256', 'P-256', 'SHA256withECDSA'),
  authority('brainpoolP384r1', 'brainpoolP384r1', 'SHA384withECDSA'),
  authority('random-generator', generator, 'SHA256withECDSA'),
  authority('RSA', 'RSA-2048', 'SHA256withRSA'),
  authority('PSS', 'RSA-2048', 'SHA256withRSAandMGF1', true),
  authority('Ed25519', 'Ed25519', 'Ed25519'),
];

/** Serves OCSP on loopback for the length of the test. OpenSSL's own server would listen on every interface. */
async function serve(answer: (request: Buffer) => Uint8Array): Promise<string> {
  const server = createServer(async (request, response) => {
    if (request.url === '/') return void response.writeHead(307, { location: '/ocsp' }).end();
    const body = answer(await buffer(request));
    response.writeHead(200, { 'content-type': 'application/ocsp-response', 'content-length': body.length }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
}

describeWith([program('openssl')], 'openssl ocsp', () => {
  it.each(AUTHORITIES)(
    'answers us, as the CA and as its responder: $name',
    async ({ cwd, ca, pss, write }) => {
      let signer: string[];
      const url = await serve((input) => {
        const padding = pss ? ['-rsigopt', 'rsa_padding_mode:pss'] : [];
        const files = '-index index.txt -CA ca.pem -reqin request.der -respout -'.split(' ');
        write('request.der', input);
        return openssl(['ocsp', ...files, ...signer, ...padding], { cwd });
      });
      const extensions = { authorityInfoAccess: [{ method: 'ocsp', location: { type: 'uri' as const, value: url } }] };
      const verify = (serialNumber: bigint) =>
        verifyChainAsync(issue('CN=Leaf', ca, { serialNumber, extensions }).certificate, {
          roots: [ca.certificate],
          fetch,
          ocspNonce: true,
        });
      write(
        'index.txt',
        'V\t491231000000Z\t\t11\tunknown\t/CN=a\nR\t491231000000Z\t200102030405Z,keyCompromise\t12\tunknown\t/CN=b\n',
      );
      for (signer of [
        ['-rsigner', 'ca.pem', '-ndays', '1'],
        ['-rsigner', 'responder.pem', '-resp_key_id'],
      ]) {
        expect(await verify(0x11n)).toHaveLength(2);
        await expect(verify(0x12n)).rejects.toThrow(refusal('REVOKED', '2020-01-02T03:04:05Z (keyCompromise)'));
        await expect(verify(0x13n)).rejects.toThrow(refusal('REVOCATION_UNKNOWN', 'does not know'));
      }
    },
    60_000,
  );

  it.each(AUTHORITIES)(
    'accepts our answers, and their nonce: $name',
    async ({ name, cwd, ca, responder, pss, write }) => {
      const leaf = issue('CN=Leaf', ca);
      write('leaf.pem', leaf.certificate.toPem());
      for (const [init, hash, said] of [
        [{ responderId: 'name' }, '-sha1', /leaf.pem: good/],
        [
          { by: responder, status: 'revoked', reason: 'superseded' },
          '-sha256',
          /leaf.pem: revoked[^]*Reason: superseded/,
        ],
      ] as const) {
        const url = await serve(
          (input) => responseOf(leaf, ca, { ...init, pss, request: OcspRequest.fromDer(input) }).der,
        );
        // OpenSSL validates no chain with explicit parameters, so there the signer is named to it as trusted.
        const trust =
          name === 'random-generator' ? ['-VAfile', 'by' in init ? 'responder.pem' : 'ca.pem'] : ['-CAfile', 'ca.pem'];
        const args = [
          'ocsp',
          '-issuer',
          'ca.pem',
          hash,
          '-cert',
          'leaf.pem',
          '-url',
          `${url}ocsp`,
          '-no_proxy',
          '127.0.0.1',
          ...trust,
        ];
        const { stdout, stderr } = await promisify(execFile)('openssl', args, { cwd });
        expect([stderr, stdout]).toEqual(['Response verify OK\n', expect.stringMatching(said)]);
      }
    },
    60_000,
  );
});

describeWith([program('java'), ...JARS.map(file)], "Bouncy Castle's OCSP", () => {
  const cases = AUTHORITIES.map((each) => {
    const leaf = issue('CN=Leaf', each.ca);
    return {
      ...each,
      leaf,
      request: createOcspRequest({ certificates: [leaf.certificate], issuer: each.ca.certificate }),
    };
  });
  let verdicts: string;
  beforeAll(() => {
    for (const { ca, responder, leaf, request, pss, write } of cases) {
      write('ca.der', ca.certificate.der);
      write('leaf.der', leaf.certificate.der);
      write('responder.p8', responder.keys.privateKey.getEncoded());
      write('ours.req', request.der);
      write('ours.resp', responseOf(leaf, ca, { by: responder, status: 'revoked', reason: 'superseded', pss }).der);
    }
    const flags = ['-XX:TieredStopAtLevel=1', '-cp', JARS.join(delimiter)];
    const names = cases.map(({ name, algorithm }) => `${name}=${algorithm}`);
    verdicts = String(run('java', [...flags, fixturePath('OcspPeer.java'), ...names], { cwd: base }));
  }, 120_000);

  it.each(cases)('works both ways: $name', ({ name, ca, responder, leaf, request, read }) => {
    expect(verdicts.split('\n')).toContain(`${name} signed=true delegated=true named=true about=true reason=4`);
    const options = { certificate: leaf.certificate, issuer: ca.certificate, request };
    expect(verifyOcspResponse(OcspResponse.parse(read('theirs.resp')), options).status).toBe('good');
    const theirs = OcspRequest.parse(read('theirs.req'));
    expect(theirs.find(leaf.certificate, ca.certificate)).toBeDefined();
    expect([responder, ca].map(({ keys }) => theirs.signed!.verifySignature(keys.publicKey))).toEqual([true, false]);
  });
});
