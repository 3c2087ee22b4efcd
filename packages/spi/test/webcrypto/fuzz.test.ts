import { fuzz, utf8 } from '@anycurve/testing';
import { createCrypto } from '../../src/webcrypto/index.ts';
import { importEcKey, toKeyRequest } from '../../src/webcrypto/ec-keys.ts';
import { deserialize } from '../../src/webcrypto/wrapping.ts';

const { subtle } = createCrypto();
const algorithm = { name: 'ECDSA', namedCurve: 'brainpoolP224r1' };
const pair = await subtle.generateKey(algorithm, true, ['sign', 'verify']);
const jwks = await Promise.all([pair.privateKey, pair.publicKey].map((key) => subtle.exportKey('jwk', key)));

fuzz('the reader of an unwrapped JWK', {
  seeds: () => jwks.map((jwk) => utf8(JSON.stringify(jwk))),
  run(input) {
    const jwk = deserialize(input, 'jwk');
    importEcKey('jwk', jwk, toKeyRequest(algorithm, true, ['d' in jwk ? 'sign' : 'verify']), {});
  },
  errors: [DOMException],
});
