import { ECParameterSpec, RSAPublicKey } from '@anycurve/spi';
import { createCertificate } from '@anycurve/x509';
import { describe, expect, it, vi } from 'vitest';
import { checkedDomain } from '../../curves/src/parameters/domain.ts';
import { ExtensionBlock } from '../src/messages/extension-block.ts';
import * as tls12 from '../src/messages/tls12.ts';
import * as tls13 from '../src/messages/tls13.ts';
import { VERSIONS } from './support/link.ts';
import { Authority, clientCredential, DAY, generateKeys } from './support/pki.ts';
import { play, rewrite } from './support/scripted-peer.ts';

// Every curve that is not a named one is validated and compiled by this function.
vi.mock('../../curves/src/parameters/domain.ts', { spy: true });

const p256 = ECParameterSpec.named('P-256');
const forger = new Authority();
const certify = (publicKey: Uint8Array) =>
  createCertificate({
    subject: 'CN=Stranger',
    publicKey,
    issuer: forger.certificate,
    signingKey: forger.key,
    notAfter: new Date(Date.now() + DAY),
  }).der;

/** A key with explicit parameters, whose b is not that of any named curve. */
function keyOnStrangeCurve() {
  const key = Buffer.from(generateKeys(p256.withGenerator(p256.basePoint.double())).publicKey.getEncoded());
  key[key.indexOf(p256.b.toString(16), 0, 'hex')] ^= 1;
  return new Uint8Array(key);
}

describe.each(VERSIONS.flatMap((version) => [[version, 'client'] as const, [version, 'server'] as const]))(
  'in %s, a %s',
  (version, victim) => {
    async function meet(key: Uint8Array, allowUntrustedPeer: boolean, clientAuth: 'request' | 'require' = 'require') {
      const chain = Array.from({ length: 16 }, () => certify(key));
      const entries = chain.map((der) => ({ der, extensions: new ExtensionBlock() }));
      const script =
        version === 'TLSv1.2'
          ? rewrite(tls12.certificate, () => chain)
          : rewrite(tls13.certificate, () => ({ entries }));
      const client = { versions: [version], credentials: [clientCredential], allowUntrustedPeer };
      const { alert, message } = await play({ victim, client, server: { clientAuth, allowUntrustedPeer } }, script);
      return { alert, message, curvesBuilt: vi.mocked(checkedDomain).mock.calls.length };
    }

    it.each(['request', 'require'] as const)("builds no stranger's curve, with clientAuth %s", async (clientAuth) => {
      expect(await meet(keyOnStrangeCurve(), false, clientAuth)).toMatchObject({ alert: 'unknown_ca', curvesBuilt: 0 });
      expect(await meet(keyOnStrangeCurve(), true, clientAuth)).toEqual({
        alert: 'illegal_parameter',
        message: expect.stringContaining('too costly'),
        curvesBuilt: 0,
      });
    });

    it('that allows untrusted peers does not try a large RSA key with a long exponent', async () => {
      const key = new RSAPublicKey(2n ** 16_384n - 1n, 2n ** 256n - 1n).getEncoded();
      expect((await meet(key, true)).message).toContain('too costly');
    });
  },
);
