import type { ContentDigest, Timestamp, TimestampRequest } from '@anycurve/cms';
import { toHex } from '@anycurve/internal/bytes';
import { serialHex } from '../describe/extensions.ts';
import { type Field, wrapHex } from '../describe/layout.ts';
import { formatTime } from '../shell/text.ts';
import { type Document, sectionsFor } from './document.ts';
import { authorityOf, describeSigners, signerFields } from './signers.ts';

/** What a request and its stamp have in common. */
type Terms = Record<'hash' | 'digest', string> & Record<'policy' | 'nonce', string | null>;

function describeTerms({ imprint, policy, nonce }: { imprint: ContentDigest; policy?: string; nonce?: bigint }): Terms {
  return {
    hash: imprint.hash,
    digest: toHex(imprint.digest),
    policy: policy ?? null,
    nonce: nonce === undefined ? null : serialHex(nonce),
  };
}

function termFields({ hash, digest, policy, nonce }: Terms): Field[] {
  return [
    ['Hash', hash],
    ['Digest', wrapHex(digest)],
    ['Policy', policy],
    ['Nonce', nonce],
  ];
}

/** Explains a request for a time stamp. */
export function describeTimestampRequest(request: TimestampRequest): Document {
  const json = { type: 'timestampRequest', ...describeTerms(request), wantsCertificate: request.wantsCertificate };
  const fields: Field[] = [...termFields(json), ['Certificate', json.wantsCertificate ? 'wanted' : 'not wanted']];
  return {
    noun: 'a time-stamp request',
    summary: 'It asks an authority to state that this digest exists now.',
    json,
    sections: [{ title: 'Time-stamp request', fields }],
  };
}

/** Explains an authority's response, or the token alone. */
export function describeTimestamp(stamp: Timestamp, kind: 'Response' | 'Token'): Document {
  const json = {
    type: `timestamp${kind}`,
    refusal: null,
    time: formatTime(stamp.time),
    accuracy: stamp.accuracy ?? null,
    ...describeTerms(stamp),
    serialNumber: serialHex(stamp.serialNumber),
    authority: authorityOf(stamp),
    signers: describeSigners(stamp.token),
  };
  const fields: Field[] = [
    ['Time', json.accuracy ? `${json.time}, within ${json.accuracy} ms` : json.time],
    ['Authority', json.authority],
    ...termFields(json),
    ['Serial number', json.serialNumber],
  ];
  return {
    noun: `a time-stamp ${kind.toLowerCase()}`,
    summary:
      'It states that this digest existed at this time. Nothing is verified here: "anycurve timestamp verify" does that.',
    json,
    sections: [
      { title: `Time-stamp ${kind.toLowerCase()}`, fields },
      ...sectionsFor('Signer', json.signers, signerFields),
    ],
    carried: { format: 'PKCS#7', certificates: stamp.token.certificates, crls: stamp.token.crls },
  };
}

/** Explains a response that holds no stamp. */
export function describeTimestampRefusal(refusal: string): Document {
  return {
    noun: 'a time-stamp response',
    summary: 'The authority refused the request.',
    json: { type: 'timestampResponse', refusal },
    sections: [{ title: 'Time-stamp response', fields: [['Refused', refusal]] }],
  };
}
