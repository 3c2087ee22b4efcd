import { fuzz, mutateDer } from '@anycurve/testing';
import {
  CmsError,
  countersign,
  createSignedData,
  createSignedDataAsync,
  createTimestampRequest,
  Timestamp,
  TimestampRequest,
  verifySignedData,
  verifySignedDataStream,
  verifyTimestamp,
} from '../../src/index.ts';
import { indefinite, message } from './forge.ts';
import { alice, authority, bob, CONTENT, crlOfRoot, party, POLICY, root, roots } from './pki.ts';

const pss = { ...party('RSA', { issuer: root, kind: 'RSA-2048' }), pss: true, identifyBy: 'subjectKeyIdentifier' };
const stamped = await createSignedDataAsync(CONTENT, { ...alice, timestamp: authority() });
const messages = () => [
  countersign(stamped, bob).der,
  createSignedData(CONTENT, [pss, { ...bob, signedAttributes: false }], { crls: [crlOfRoot()] }).der,
];
const request = createTimestampRequest(CONTENT, { policy: POLICY });
const errors = [CmsError];

fuzz('a signed message, from a stranger', {
  seeds: messages,
  run: (input) => verifySignedData(input, { allowUntrustedSigner: true }).message.crls,
  mutate: mutateDer,
  errors,
  runs: 1000,
});
fuzz('a signed message, with its paths', {
  seeds: messages,
  run: (input) => verifySignedData(input, { roots, requireStatus: 'none' }),
  mutate: mutateDer,
  errors,
  runs: 500,
});
fuzz('a signed message, as a stream', {
  seeds: () => [...messages(), message({ wrap: indefinite })],
  run: (input) => verifySignedDataStream(input, { allowUntrustedSigner: true }),
  errors,
  runs: 500,
});
fuzz('a time stamp', {
  seeds: () => [authority({ accuracy: 1500 })(request), Timestamp.parse(authority()(request)).token.der],
  run: (input) => verifyTimestamp(input, { request, allowUntrustedSigner: true }),
  mutate: mutateDer,
  errors,
  runs: 1000,
});
fuzz('a request for a time stamp', {
  seeds: () => [request.der],
  run: (input) => [TimestampRequest.parse(input), Timestamp.parse(authority()(input))],
  mutate: mutateDer,
  errors,
  runs: 1000,
});
