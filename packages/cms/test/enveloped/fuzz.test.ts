import { fuzz, mutateDer, utf8 } from '@anycurve/testing';
import { CmsError, decryptMessage, encryptMessage, readEnvelope } from '../../src/index.ts';
import { party } from './parties.ts';

const shared = { secretKey: new Uint8Array(16), keyIdentifier: utf8('name') };
const seedsFor = (recipient) => () =>
  [{ contentType: '1.2.3' }, { cipher: 'AES-128-CBC' }].map((options) =>
    encryptMessage('text', { recipients: [recipient], ...options }),
  );
const target = { errors: [CmsError], mutate: mutateDer, runs: 500 };

for (const kind of ['P-256', 'X25519', 'RSA-2048']) {
  const { certificate, privateKey } = party(kind);
  fuzz(`decrypting with ${kind}`, {
    ...target,
    seeds: seedsFor(certificate),
    run: (input) => decryptMessage(input, { privateKey }),
  });
}
fuzz('decrypting with a password', {
  ...target,
  seeds: seedsFor({ password: 'word', iterations: 1 }),
  run: (input) => decryptMessage(input, { password: 'word', maxIterations: 100 }),
});
fuzz('decrypting with a shared key', {
  ...target,
  seeds: seedsFor(shared),
  run: (input) => decryptMessage(input, shared),
});
fuzz('readEnvelope', { errors: [CmsError], seeds: seedsFor(party('P-256').certificate), run: readEnvelope });
