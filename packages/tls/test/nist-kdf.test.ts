import { createHash } from 'node:crypto';
import { SecretKeySpec } from '@anycurve/spi';
import { describeWith, fromHex, readCavp, readVectorJson, toHex, vectors } from '@anycurve/testing';
import { expect, it } from 'vitest';
import { CIPHER_SUITES, SHA256, SHA384 } from '../src/algorithms/cipher-suites.ts';
import { KeySchedule } from '../src/crypto/key-schedule.ts';
import { PRF_NAMES, Tls12Derivation } from '../src/crypto/tls12-derivation.ts';

const secretOf = (hex: string) => new SecretKeySpec(fromHex(hex), 'Generic');
const randomsOf = (client: string, server: string) => ({ client: fromHex(client), server: fromHex(server) });

// No suite uses SHA-512, but the vectors do, and the derivation is the same.
Object.assign(PRF_NAMES, { 'SHA-512': 'TLS12-PRF-SHA512' });
const hashOf = (name: string) => ({ 256: SHA256, 384: SHA384, 512: { name: 'SHA-512', bytes: 64 } })[name.slice(-3)];

function expectKeyBlock(derivation: Tls12Derivation, master, randoms, keyBlock: string) {
  const seed = Buffer.concat([randoms.server, randoms.client]);
  expect(toHex(derivation.prf(master, 'key expansion', seed, keyBlock.length / 2))).toBe(keyBlock);
  for (const { aead } of CIPHER_SUITES.slice(0, 3)) {
    const { client, server } = derivation.keyMaterial(master, randoms, aead);
    const parts = [client.key.getEncoded()!, server.key.getEncoded()!, client.iv, server.iv].map(toHex).join('');
    expect(parts).toBe(keyBlock.slice(0, 4 * (aead.keyBytes + (aead.keyAlgorithm === 'AES' ? 4 : 12))));
  }
}

describeWith([vectors('nist-tls-kdf')], "NIST's key derivation vectors", () => {
  it('TLS 1.2', () => {
    const cases = readCavp('nist-tls-kdf', 'tls.rsp').filter(({ headers }) => headers[0].startsWith('TLS 1.2'));
    expect(cases).toHaveLength(30);
    for (const { headers, values } of cases) {
      const derivation = new Tls12Derivation(hashOf(headers[0]));
      const master = derivation.master(
        secretOf(values.pre_master_secret),
        randomsOf(values.clientHello_random, values.serverHello_random),
      );
      expect(toHex(master.getEncoded()!)).toBe(values.master_secret);
      expectKeyBlock(derivation, master, randomsOf(values.client_random, values.server_random), values.key_block);
    }
  });

  it('TLS 1.2 with the extended master secret', () => {
    const cases = readVectorJson('nist-tls-kdf', 'tls12-ems.json');
    expect(cases).toHaveLength(3);
    for (const each of cases) {
      const derivation = new Tls12Derivation(hashOf(each.hashAlg));
      const randoms = randomsOf(each.clientRandom, each.serverRandom);
      const master = derivation.master(secretOf(each.preMasterSecret), randoms, fromHex(each.sessionHash));
      expect(toHex(master.getEncoded()!)).toBe(each.masterSecret);
      expectKeyBlock(derivation, master, randoms, each.keyBlock);
    }
  });

  it('TLS 1.3', () => {
    const cases = readVectorJson('nist-tls-kdf', 'tls13.json');
    expect(cases).toHaveLength(10);
    for (const each of cases) {
      const hash = hashOf(each.hmacAlg);
      const messages = [
        each.helloClientRandom,
        each.helloServerRandom,
        each.finishedServerRandom,
        each.finishedClientRandom,
      ];
      const schedule = new KeySchedule(hash, each.psk && fromHex(each.psk));
      const derive = (label: string, count: number) =>
        toHex(
          schedule
            .derive(label, createHash(hash.name).update(messages.slice(0, count).join(''), 'hex').digest())
            .getEncoded()!,
        );
      const early = {
        clientEarlyTrafficSecret: derive('c e traffic', 1),
        earlyExporterMasterSecret: derive('e exp master', 1),
      };
      schedule.advance(each.dhe && secretOf(each.dhe));
      const handshake = {
        clientHandshakeTrafficSecret: derive('c hs traffic', 2),
        serverHandshakeTrafficSecret: derive('s hs traffic', 2),
      };
      schedule.advance();
      expect(each).toMatchObject({
        ...early,
        ...handshake,
        clientApplicationTrafficSecret: derive('c ap traffic', 3),
        serverApplicationTrafficSecret: derive('s ap traffic', 3),
        exporterMasterSecret: derive('exp master', 3),
        resumptionMasterSecret: derive('res master', 4),
      });
    }
  });
});
