import { OAEPCipherSpi } from '../../api/oaep-cipher-spi.ts';
import { EDDSA_NAMES } from '../../keys/edec.ts';
import { XDH_NAMES } from '../../keys/xec.ts';
import { withMembers } from '../../registry/names.ts';
import { Provider } from '../../registry/provider.ts';
import { SubtleAgreement, type SubtleScheme, SubtleSignature } from './engines.ts';
import { isWrapped } from './keys.ts';
import { SubtleOaep } from './oaep.ts';

const HASHES = ['SHA-1', 'SHA-256', 'SHA-384', 'SHA-512'];

function* signatureSchemes(): Iterable<[algorithm: string, scheme: SubtleScheme]> {
  for (const hash of HASHES) {
    const prefix = hash.replace('-', '');
    yield [`${prefix}withECDSA`, { names: ['ECDSA'], hash, der: true }];
    yield [`${prefix}withECDSAinP1363Format`, { names: ['ECDSA'], hash }];
    yield [`${prefix}withRSA`, { names: ['RSASSA-PKCS1-v1_5'], hash }];
  }
  yield ['RSASSA-PSS', { names: ['RSA-PSS'] }];
  for (const [algorithm, names] of withMembers('EdDSA', EDDSA_NAMES)) yield [algorithm, { names }];
}

/** Makes the provider that works through `crypto.subtle`. */
export function createWebCryptoProvider(): Provider {
  const provider = new Provider('WebCrypto', '1.0', 'Signs, agrees and decrypts with a CryptoKey, asynchronously');
  const common = { supportsKey: isWrapped, isPreferred: (key: unknown) => key !== undefined };
  for (const [algorithm, scheme] of signatureSchemes()) {
    provider.putService({ ...common, type: 'Signature', algorithm, create: () => new SubtleSignature(scheme) });
  }
  for (const [algorithm, names] of [['ECDH', ['ECDH']] as const, ...withMembers('XDH', XDH_NAMES)]) {
    provider.putService({ ...common, type: 'KeyAgreement', algorithm, create: () => new SubtleAgreement(names) });
  }
  for (const [algorithm, hash] of OAEPCipherSpi.transformations()) {
    provider.putService({ ...common, type: 'Cipher', algorithm, create: () => new SubtleOaep(hash) });
  }
  return provider;
}
