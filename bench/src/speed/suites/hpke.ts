// One short message by HPKE, with its setup, beside @hpke/core, which runs on this Node's WebCrypto.
import { open, seal } from '@anycurve/spi';
import { deriveKeyPair } from '@anycurve/spi/hpke';
import * as peer from '@hpke/core';
import { figure, printTable, target } from '../../report.ts';
import { race } from '../race.ts';

const MESSAGE = new Uint8Array(64).fill(7);
const KEMS = [
  ['P-256', peer.DhkemP256HkdfSha256, peer.HkdfSha256],
  ['P-384', peer.DhkemP384HkdfSha384, peer.HkdfSha384],
  ['P-521', peer.DhkemP521HkdfSha512, peer.HkdfSha512],
  ['X25519', peer.DhkemX25519HkdfSha256, peer.HkdfSha256],
  ['X448', peer.DhkemX448HkdfSha512, peer.HkdfSha512],
] as const;

const times: Record<string, { ours: number; theirs: number }> = {};
for (const [curve, Kem, Kdf] of KEMS) {
  const suite = new peer.CipherSuite({ kem: new Kem(), kdf: new Kdf(), aead: new peer.Aes256Gcm() });
  const ikm = crypto.getRandomValues(new Uint8Array(66));
  const { publicKey, privateKey } = deriveKeyPair(curve, ikm);
  const recipientKey = await suite.kem.deriveKeyPair(ikm);
  // Each opening meets another ephemeral key, as it would in use.
  const sealed = Array.from({ length: 500 }, () => seal(publicKey, MESSAGE));
  const parts = sealed.map((each) => [each.slice(0, suite.kem.encSize), each.slice(suite.kem.encSize)]);
  times[`${curve}, seal`] = await race({
    ours: () => seal(publicKey, MESSAGE),
    theirs: () => suite.seal({ recipientPublicKey: recipientKey.publicKey }, MESSAGE),
  });
  times[`${curve}, open`] = await race({
    ours: (call) => open(privateKey, sealed[call % sealed.length]),
    theirs(call) {
      const [enc, ciphertext] = parts[call % parts.length];
      return suite.open({ recipientKey, enc }, ciphertext);
    },
  });
}

printTable(
  ['µs', 'Anycurve', '@hpke/core', 'times as fast'],
  Object.entries(times).map(([title, { ours, theirs }]) => [
    title,
    figure(ours),
    figure(theirs),
    figure(theirs / ours),
  ]),
);
for (const title of ['P-384, seal', 'P-384, open']) {
  target(`${title}, as a multiple of the speed of @hpke/core`, times[title].theirs / times[title].ours, { atLeast: 1 });
}
