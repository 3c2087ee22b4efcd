import { readFileSync } from 'node:fs';
import { describeWith, vectorPath, vectors } from '@anycurve/testing';
import { expect, it } from 'vitest';
import { Certificate, OcspRequest, OcspResponse, verifyChain, verifyOcspResponse } from '../src/index.ts';
import { refusal } from './support.ts';

/** Why we refuse each kind of altered response, so that none is refused by accident. */
const CAUSES = {
  ISOP: /is not validly signed/,
  WRID: /names a signer that is neither/,
  WINH: /about it/,
  WIKH: /about it/,
  WKDOSC: /names a signer that is neither|has no valid signer/,
  ISDOSC: /has no valid signer: .* is not validly signed/,
};

describeWith([vectors('ocsp')], 'OCSP messages, with the verdicts of OpenSSL', () => {
  const read = (file: string) => readFileSync(vectorPath('ocsp', file));
  const rows = [...String(read('README.md')).matchAll(/^\| `(.+\.der)` \| (.*) \| (.*) \|$/gm)].map(
    ([, file, kind, expected]) => ({ file, kind, expected }),
  );
  const named = ({ file, expected }, role: string) => {
    const name = new RegExp(`${role} \`(.+?)\``).exec(expected)?.[1];
    return name ? Certificate.parse(read(file.replace(/[^/]+$/, name))) : undefined;
  };

  it('has all its cases', () => expect(rows).toHaveLength(41));

  it.each(rows.filter(({ kind }) => kind === 'request'))('$file: $expected', ({ file, expected }) => {
    const { questions, nonce, signed, certificates } = OcspRequest.parse(read(file));
    const hashes = [...new Set(questions.map(({ hash }) => hash.toLowerCase().replace('-', '')))].sort();
    expect(`parses; ${questions.length} CertID (${hashes.join(', ')})${nonce ? '; nonce' : ''}`).toBe(expected);
    expect(signed?.verifySignature(certificates[0].publicKey)).toBe(file.includes('signed') || undefined);
    expect(() => OcspResponse.parse(read(file))).toThrow(refusal('MALFORMED'));
  });

  it.each(rows.filter(({ kind }) => kind === 'error response'))('$file: $expected', ({ file, expected }) => {
    const { status, answers } = OcspResponse.parse(read(file));
    expect([status.toLowerCase(), answers]).toEqual([/: (\w+)/.exec(expected)![1], []]);
  });

  it.each(rows.filter(({ expected }) => expected.includes('produced')))('$file is read', ({ file, expected }) => {
    const { producedAt, answers } = OcspResponse.parse(read(file));
    const [, time, says] = /produced (.*); says (.*)/.exec(expected)!;
    expect([producedAt, answers.map(({ status }) => status).join(', ')]).toEqual([new Date(time), says]);
    expect(() => OcspRequest.parse(read(file))).toThrow(refusal('MALFORMED'));
  });

  it.each(rows.filter(({ expected }) => /^(verifies|REFUSED)/.test(expected)))('$file is judged', (row) => {
    const response = OcspResponse.parse(read(row.file));
    const [issuer, certificate] = [named(row, 'issuer')!, named(row, 'certificate')];
    const common = { time: response.producedAt, allowLegacy: true };
    const subject = certificate ?? response.answers[0].serialNumber;
    const checks = [() => verifyOcspResponse(response, { certificate: subject, issuer, ...common })];
    if (certificate)
      checks.push(() => verifyChain(certificate, { roots: [issuer], ocspResponses: [response], ...common }));
    for (const check of checks) {
      if (row.expected.startsWith('REFUSED')) {
        expect(check).toThrow(refusal('REVOCATION_UNKNOWN', CAUSES[/\/([A-Z]+)_/.exec(row.file)![1]]));
      } else if (row.expected.endsWith('revoked')) expect(check).toThrow(refusal('REVOKED'));
      else expect(check).not.toThrow();
    }
  });
});
