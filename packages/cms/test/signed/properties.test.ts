import { der } from '@anycurve/der';
import { expect, it } from 'vitest';
import {
  CmsError,
  countersign,
  createSignedDataAsync,
  verifySignedData,
  verifySignedDataStream,
} from '../../src/index.ts';
import { alice, authority, bob, CONTENT, party, root, roots } from './pki.ts';

const SEED = Number(process.env.SEED ?? 1);

/** Every part that some signature covers, the signatures, and the certificates that the attributes bind. */
function signedParts({ info, attributes, certificate, timestamp, countersigners = [] }) {
  const token = timestamp?.stamp.token;
  const stamper = token && {
    info: token.signers[0],
    attributes: token.signers[0].signedAttributes,
    certificate: timestamp.certificate,
  };
  return [
    info.signature,
    certificate.tbs,
    ...attributes.map(({ oid, values }) => der.sequence(der.oid(oid), der.setOf(values))),
    ...(token ? [token.unverifiedContent, ...signedParts(stamper)] : []),
    ...countersigners.flatMap(signedParts),
  ];
}

function placesOf(whole, parts) {
  const places = new Set<number>();
  for (const part of parts) {
    expect(whole.includes(part)).toBe(true);
    for (let at = whole.indexOf(part); at >= 0; at = whole.indexOf(part, at + 1))
      part.forEach((_, index) => places.add(at + index));
  }
  return places;
}

const asOutcome = (error) => (error instanceof CmsError ? undefined : Promise.reject(error));

it.each([
  ['ECDSA', alice],
  ['ECDSA without attributes', { ...alice, signedAttributes: false }],
  ['RSASSA-PSS', { ...party('RSA', { issuer: root, kind: 'RSA-2048' }), pss: true }],
  ['Ed25519', party('Ed', { issuer: root, kind: 'Ed25519' })],
])(
  'never verifies a changed signed byte, and gives no other content for any change: %s',
  { timeout: 120_000 },
  async (_, signer) => {
    const whole = Buffer.from((await createSignedDataAsync(CONTENT, signer)).der);
    const signed = placesOf(whole, [CONTENT, ...signedParts(verifySignedData(whole, { roots }).signers[0])]);
    for (let at = 0; at < whole.length; at++) {
      const changed = new Uint8Array(whole).with(at, whole[at] ^ (1 << ((at + SEED) % 8)));
      const verified = await (async () => verifySignedData(changed, { roots }))().catch(asOutcome);
      const streamed = await verifySignedDataStream(changed, { roots }).catch(asOutcome);
      if (signed.has(at)) expect([at, verified, streamed]).toEqual([at, undefined, undefined]);
      else if (verified)
        expect([verified.content, verified.signers[0].certificate.der]).toEqual([CONTENT, signer.certificate.der]);
    }
  },
);

it('never counts a time stamp or a countersignature with a changed signed byte', { timeout: 120_000 }, async () => {
  const whole = Buffer.from(
    countersign(await createSignedDataAsync(CONTENT, { ...alice, timestamp: authority() }), bob).der,
  );
  const [original] = verifySignedData(whole, { roots }).signers;
  for (const at of placesOf(whole, signedParts(original))) {
    const changed = new Uint8Array(whole).with(at, whole[at] ^ (1 << ((at + SEED) % 8)));
    const [signer] = (await (async () => verifySignedData(changed, { roots }))().catch(asOutcome))?.signers ?? [];
    // A changed certificate only makes its holder a stranger.
    expect([at, Boolean(signer?.timestamp && signer.countersigners[0].valid)]).toEqual([at, false]);
  }
});
