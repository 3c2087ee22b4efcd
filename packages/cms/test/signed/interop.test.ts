import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { ECParameterSpec, generateKeyPair } from '@anycurve/spi';
import { describeWith, file, openssl, program, run, temporaryFolder } from '@anycurve/testing';
import { toPem } from '@anycurve/x509';
import { beforeAll, expect, it } from 'vitest';
import {
  CMS_LIMITS,
  countersign,
  createSignedData,
  createSignedDataAsync,
  createSignedDataStream,
  createTimestampRequest,
  verifySignedData,
  verifySignedDataStream,
  verifyTimestamp,
} from '../../src/index.ts';
import { authority, bob, CONTENT, POLICY, root, roots, stamper } from './pki.ts';

const randomGenerator = ECParameterSpec.named('P-256').withGenerator(generateKeyPair('P-256').publicKey.getW());
const rsa = stamper('RSA', { kind: 'RSA-2048' });
// Each is certified as an authority, so that one key serves both jobs.
const SIGNERS = {
  p256: stamper('P-256'),
  brainpool: stamper('Brainpool', { kind: 'brainpoolP384r1' }),
  custom: stamper('Custom', { kind: randomGenerator }),
  rsa,
  pss: { ...rsa, pss: true },
  ed25519: stamper('Ed25519', { kind: 'Ed25519' }),
  ed448: stamper('Ed448', { kind: 'Ed448' }),
};

function workspace() {
  const cwd = temporaryFolder();
  const write = (name, contents) => writeFileSync(join(cwd, name), contents);
  beforeAll(() => {
    write('content', CONTENT);
    write('root.pem', root.certificate.toPem());
    for (const [name, { signingKey, certificate }] of Object.entries({ ...SIGNERS, bob })) {
      write(`${name}.pem`, certificate.toPem());
      write(`${name}.key`, toPem(signingKey));
      write(`${name}.der`, certificate.der);
      write(`${name}.p8`, signingKey.getEncoded());
    }
  });
  return { cwd, write, read: (name) => readFileSync(join(cwd, name)) };
}

describeWith([program('openssl')], 'with OpenSSL', () => {
  const { cwd, write } = workspace();
  const ssl = (line, input) => openssl(line.split(' '), { cwd, input });
  const names = ['p256', 'brainpool', 'custom', 'rsa', 'pss'];
  // OpenSSL refuses a path with explicit parameters in it, so for that curve it checks the signature alone.
  const trust = (name) => (name === 'custom' ? '-noverify' : '-CAfile root.pem -purpose any');
  const signer = (name) =>
    `-signer ${name}.pem -inkey ${name}.key${name === 'pss' ? ' -keyopt rsa_padding_mode:pss' : ''}`;

  it.each(names)('it verifies our messages: %s', async (name) => {
    const verify = `cms -verify -binary -inform DER ${trust(name)}`;
    const ours = { ...SIGNERS[name], timestamp: authority() };
    const attached = countersign(
      await createSignedDataAsync(CONTENT, [ours, { ...bob, identifyBy: 'subjectKeyIdentifier' }]),
      bob,
      { signer: 0 },
    );
    expect(ssl(`${verify}${name === 'custom' ? '' : ' -cades'}`, attached.der)).toEqual(Buffer.from(CONTENT));
    const detached = createSignedData(CONTENT, { ...SIGNERS[name], signedAttributes: false }, { detached: true }).der;
    expect(ssl(`${verify} -content content`, detached)).toEqual(Buffer.from(CONTENT));
    expect(() => ssl(`${verify} -content root.pem`, detached)).toThrow('Verification failure');
  });

  it.each(names)('we verify its messages: %s', async (name) => {
    for (const flags of [
      '-nodetach -outform DER -cades',
      '-nodetach -stream -outform PEM -keyid -md sha512',
      '-outform DER -noattr',
      '-nodetach',
      '-md sha3-256',
      '-md sha512-256',
    ]) {
      // OpenSSL 3.0 can write neither ECDSA with those rarer hashes nor a stream with PSS.
      if (flags.startsWith('-md') ? name !== 'rsa' : flags.includes('-stream') && name === 'pss') continue;
      const theirs = ssl(`cms -sign -binary -in content ${signer(name)} ${flags}`);
      const options = { roots, content: flags.includes('-noattr') ? CONTENT : undefined };
      expect(verifySignedData(theirs, options).content, flags).toEqual(CONTENT);
      expect((await verifySignedDataStream(theirs, options)).signers).toHaveLength(1);
    }
  });

  it('we verify its mail, whose line ends it changed or left', async () => {
    const canonical = Buffer.from(String(Buffer.from(CONTENT)).replace('\n', '\r\n'));
    for (const [flags, content] of [
      ['', canonical],
      [' -noattr', canonical],
      [' -crlfeol', canonical],
      [' -binary -noattr', Buffer.from(CONTENT)],
    ]) {
      const mail = String(ssl(`cms -sign -in content ${signer('p256')}${flags}`));
      const passed = [];
      await verifySignedDataStream(mail, { roots, onUnverifiedContent: (chunk) => passed.push(chunk) });
      expect([Buffer.from(verifySignedData(mail, { roots }).content), Buffer.concat(passed)]).toEqual([
        content,
        content,
      ]);
      expect(() => verifySignedData(mail.replace('agree', 'argue'), { roots })).toThrow(
        /not what was signed|not validly signed/,
      );
    }
  });

  it('it verifies a large message that we streamed', async () => {
    const content = Buffer.alloc(CMS_LIMITS.heldContentBytes + 2 ** 20, 'large');
    write('large.p7m', await buffer(createSignedDataStream([content], SIGNERS.p256)));
    expect(ssl(`cms -verify -binary -inform DER -in large.p7m ${trust('p256')}`).equals(content)).toBe(true);
  });

  it.each(names.filter((name) => name !== 'pss'))('each takes the stamps and requests of the other: %s', (name) => {
    write('theirs.tsq', ssl('ts -query -data content -sha384 -cert'));
    write('ours.tsr', authority({ ...SIGNERS[name], accuracy: 1001 })(readFileSync(join(cwd, 'theirs.tsq'))));
    const anchor = name === 'custom' ? 'custom.pem -partial_chain' : 'root.pem';
    expect(String(ssl(`ts -verify -queryfile theirs.tsq -in ours.tsr -CAfile ${anchor}`))).toContain(
      'Verification: OK',
    );

    const request = createTimestampRequest(CONTENT, { policy: POLICY });
    write('ours.tsq', request.der);
    write('serial', '01');
    const settings = `serial=serial\nsigner_digest=sha256\ndefault_policy=${POLICY}\ndigests=sha256\naccuracy=secs:1,microsecs:500`;
    write(
      'tsa.cnf',
      `[tsa]\ndefault_tsa=ours\n[ours]\n${settings}\ntsa_name=yes\nordering=yes\nclock_precision_digits=6\n`,
    );
    const theirs = ssl(`ts -reply -config tsa.cnf -queryfile ours.tsq -signer ${name}.pem -inkey ${name}.key`);
    expect(verifyTimestamp(theirs, { request, content: CONTENT, roots }).stamp).toMatchObject({
      accuracy: 1000.5,
      ordering: true,
    });
  });

  it('it reads our refusal', () => {
    write('refused.tsr', authority()(createTimestampRequest(CONTENT, { policy: '2.999.2' })));
    expect(String(ssl('ts -reply -in refused.tsr -text'))).toMatch(/Rejected[^]*policy is not supported/);
  });
});

const JARS = ['bcprov', 'bcpkix', 'bcutil'].map((name) => `/usr/share/java/${name}.jar`);

describeWith([program('java'), ...JARS.map(file)], 'with Bouncy Castle', () => {
  const { cwd, write, read } = workspace();
  const request = createTimestampRequest(CONTENT);
  const algorithms = {
    p256: 'SHA256withECDSA',
    brainpool: 'SHA384withECDSA',
    custom: 'SHA256withECDSA',
    rsa: 'SHA256withRSA',
    pss: 'SHA256withRSAandMGF1',
    ed25519: 'Ed25519',
    ed448: 'Ed448',
  };
  let verdicts;
  beforeAll(() => {
    write('request.tsq', request.der);
    for (const [name, signer] of Object.entries(SIGNERS)) {
      write(`${name}.ours`, countersign(createSignedData(CONTENT, signer), signer).der);
      write(`${name}.detached`, createSignedData(CONTENT, signer, { detached: true }).der);
      write(`${name}.ours.tsr`, authority(signer)(request));
    }
    const flags = ['-XX:TieredStopAtLevel=1', '-cp', JARS.join(delimiter), join(import.meta.dirname, 'Peer.java')];
    verdicts = String(run('java', [...flags, ...Object.entries(algorithms).map((pair) => pair.join(':'))], { cwd }));
  }, 120_000);

  it.each(Object.keys(algorithms))('each verifies the messages and stamps of the other: %s', (name) => {
    expect(verdicts).toContain(`${name} attached 2\n${name} detached 1\n${name} changed 0\n`);
    for (const kind of ['theirs', 'bare'])
      expect(verifySignedData(read(`${name}.${kind}`), { roots }).content).toEqual(CONTENT);
    expect(verifyTimestamp(read(`${name}.theirs.tsr`), { request, roots }).certificate.der).toEqual(
      SIGNERS[name].certificate.der,
    );
  });
});
