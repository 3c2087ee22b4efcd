import { InvalidKeyError } from '../../base/errors.ts';
import { KeyFactory } from '../../api/key-factory.ts';
import { EDDSA_NAMES } from '../../keys/edec.ts';
import { KeyPair, type PrivateKey, type PublicKey } from '../../keys/key.ts';
import { XDH_NAMES } from '../../keys/xec.ts';
import { withMembers } from '../../registry/names.ts';
import { Provider } from '../../registry/provider.ts';
import { X509EncodedKeySpec } from '../../keys/specs/encoded-keys.ts';
import { SubtleAgreement, type SubtleScheme, SubtleSignature } from './engines.ts';
import { isWrapped, wrap } from './keys.ts';

/** A `CryptoKey` of any runtime. It is described here so that a program needs no DOM types to compile. */
export interface WebCryptoKey {
  /** `private` or `public`. */
  readonly type: string;
  /** What the key was made for. */
  readonly algorithm: object;
  /** The operations that it allows. */
  readonly usages: readonly string[];
}

/** A `CryptoKeyPair` of any runtime. */
export interface WebCryptoKeyPair {
  /** The private half. */
  readonly privateKey: WebCryptoKey;
  /** The public half. */
  readonly publicKey: WebCryptoKey;
}

const HASHES = ['SHA-1', 'SHA-256', 'SHA-384', 'SHA-512'];

let instance: Provider | undefined;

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

function createProvider(): Provider {
  const provider = new Provider('WebCrypto', '1.0', 'Signs and agrees with a CryptoKey, asynchronously');
  const common = { supportsKey: isWrapped, isPreferred: (key: unknown) => key !== undefined };
  for (const [algorithm, scheme] of signatureSchemes()) {
    provider.putService({ ...common, type: 'Signature', algorithm, create: () => new SubtleSignature(scheme) });
  }
  for (const [algorithm, names] of [['ECDH', ['ECDH']] as const, ...withMembers('XDH', XDH_NAMES)]) {
    provider.putService({ ...common, type: 'KeyAgreement', algorithm, create: () => new SubtleAgreement(names) });
  }
  return provider;
}

/** The `WebCrypto` provider. Its keys lead the facades to it, so it needs registering only to be found by name. */
export function getWebCryptoProvider(): Provider {
  return (instance ??= createProvider());
}

/** Wraps a private CryptoKey. The public key is for `getPublicKey`; for RSA it is required. */
export function wrapCryptoKey(privateKey: WebCryptoKey, publicKey?: PublicKey): PrivateKey {
  return wrap(privateKey as CryptoKey, { provider: getWebCryptoProvider(), publicKey });
}

/** Wraps what `crypto.subtle.generateKey` gave. The public half becomes an ordinary key. */
export async function wrapCryptoKeyPair(pair: WebCryptoKeyPair): Promise<KeyPair> {
  const exported = await crypto.subtle.exportKey('spki', pair?.publicKey as CryptoKey).catch((cause: unknown) => {
    throw new InvalidKeyError('the pair needs a public CryptoKey that can be exported', { cause });
  });
  const spec = new X509EncodedKeySpec(new Uint8Array(exported));
  const publicKey = KeyFactory.getInstance(spec.getAlgorithm()).generatePublic(spec);
  return new KeyPair(publicKey, wrapCryptoKey(pair.privateKey, publicKey));
}
