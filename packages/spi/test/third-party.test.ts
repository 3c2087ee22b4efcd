// A provider written as a stranger would write it: from the package's public exports alone.
import { createPublicKey, diffieHellman, generateKeyPairSync, type KeyObject, sign as nodeSign } from 'node:crypto';
import {
  ECParameterSpec,
  ECPrivateKey,
  InvalidKeyError,
  KeyAgreement,
  KeyAgreementSpi,
  KeyFactory,
  KeyPair,
  KeyPairGenerator,
  KeyPairGeneratorSpi,
  MessageDigest,
  PKCS8EncodedKeySpec,
  type PrivateKey,
  Provider,
  ProviderError,
  type PublicKey,
  Security,
  Signature,
  SignatureSpi,
} from '@anycurve/spi';
import { utf8 } from '@anycurve/testing';
import { afterEach, describe, expect, it } from 'vitest';
import { agree, ecPair, pairOf, readPublic, refusal, verify } from './support.ts';

const vault = new Map<number, KeyObject>();
let nextHandle = 0;

class VaultKey extends ECPrivateKey {
  readonly handle = nextHandle++;

  getParams() {
    return ECParameterSpec.named('P-256');
  }

  protected override wipe() {
    vault.delete(this.handle);
  }
}

function open(key: PrivateKey) {
  if (!(key instanceof VaultKey)) throw new InvalidKeyError('not a key of the vault');
  if (!vault.has(key.handle)) throw new ProviderError('the vault has lost the key');
  return vault.get(key.handle)!;
}

class VaultGenerator extends KeyPairGeneratorSpi {
  initialize() {}

  override async generateKeyPairAsync() {
    const [key, native] = [new VaultKey(), generateKeyPairSync('ec', { namedCurve: 'P-256' })];
    vault.set(key.handle, native.privateKey);
    return new KeyPair(readPublic(native.publicKey.export({ format: 'der', type: 'spki' })), key);
  }
}

class VaultSignature extends SignatureSpi {
  #key?: KeyObject;
  #parts: Buffer[] = [];

  override engineInitSign(key: PrivateKey) {
    this.#key = open(key);
    this.#parts = [];
  }

  engineUpdate(data: Uint8Array) {
    this.#parts.push(Buffer.from(data));
  }

  override async engineSignAsync() {
    return nodeSign('sha256', Buffer.concat(this.#parts.splice(0)), this.#key!);
  }
}

class VaultAgreement extends KeyAgreementSpi {
  #key?: KeyObject;
  #peer?: KeyObject;

  engineInit(key: PrivateKey) {
    this.#key = open(key);
  }

  engineDoPhase(key: PublicKey) {
    this.#peer = createPublicKey({ key: Buffer.from(key.getEncoded()), format: 'der', type: 'spki' });
    return null;
  }

  override engineGenerateSecret() {
    return new Uint8Array(diffieHellman({ privateKey: this.#key!, publicKey: this.#peer! }));
  }
}

class VaultProvider extends Provider {
  constructor() {
    super('Vault', '2.1', 'Keys that stay inside');
    this.putService({
      type: 'KeyPairGenerator',
      algorithm: 'EC',
      create: () => new VaultGenerator(),
      isPreferred: () => false,
    });
    this.putService({
      type: 'Signature',
      algorithm: 'SHA256withECDSA',
      aliases: ['ES256'],
      create: () => new VaultSignature(),
    });
    this.putService({ type: 'KeyAgreement', algorithm: 'ECDH', create: () => new VaultAgreement() });
  }
}

const provider = new VaultProvider();
const message = utf8('a message');
const names = () => Security.getProviders().map((each) => each.getName());
const vaultPair = () => KeyPairGenerator.getInstance('EC', provider).generateKeyPairAsync();

afterEach(() => Security.removeProvider('Vault'));

describe.each([1, 3])('a provider at position %i', (position) => {
  it('gets its own keys, and only those', async () => {
    expect(Security.insertProviderAt(provider, position)).toBe(position);
    const [inside, outside] = [await vaultPair(), ecPair('brainpoolP256r1')];
    const signature = Signature.getInstance('1.2.840.10045.4.3.2');
    signature.initSign(outside.privateKey);
    expect(signature.getProvider().getName()).toBe('Anycurve');
    signature.initSign(inside.privateKey);
    expect(signature.getProvider()).toBe(provider);
    signature.update(message);
    expect(() => signature.sign()).toThrow(refusal('AsyncOnlyError', /call signAsync instead of sign/));
    expect(verify('SHA256withECDSA', inside.publicKey, message, await signature.signAsync())).toBe(true);
  });

  it('agrees in all three forms, having written one', async () => {
    Security.insertProviderAt(provider, position);
    const [inside, outside] = [await vaultPair(), ecPair()];
    const secret = agree(outside.privateKey, inside.publicKey);
    const agreement = KeyAgreement.getInstance('ecdh');
    const output = new Uint8Array(32);
    agreement.init(inside.privateKey);
    agreement.doPhase(outside.publicKey, true);
    expect(() => agreement.generateSecret(output, 1)).toThrow(refusal('ShortBufferError'));
    expect([agreement.generateSecret(output, 0), output]).toEqual([32, secret]);
    agreement.doPhase(outside.publicKey, true);
    expect(agreement.generateSecret('AES').getEncoded()).toEqual(secret);
    expect(agree(inside.privateKey, outside.publicKey)).toEqual(secret);
  });

  it('has its failures reported, not passed over', async () => {
    Security.insertProviderAt(provider, position);
    const { privateKey } = await vaultPair();
    vault.clear();
    expect(() => Signature.getInstance('SHA256withECDSA').initSign(privateKey)).toThrow(
      refusal('ProviderError', /lost/),
    );
  });
});

describe('a key that cannot be extracted', () => {
  it('gives nothing away, and is released by destroy', async () => {
    const { privateKey } = await vaultPair();
    expect([privateKey.getEncoded(), privateKey.getFormat(), privateKey.getS()]).toEqual([null, null, undefined]);
    expect(() => KeyFactory.getInstance('EC').getKeySpec(privateKey, PKCS8EncodedKeySpec)).toThrow(
      refusal('InvalidKeySpecError', /cannot leave/),
    );
    privateKey.destroy();
    expect(vault.has((privateKey as VaultKey).handle)).toBe(false);
  });

  it('is taken by no other provider', async () => {
    const { privateKey } = await vaultPair();
    expect(() => Signature.getInstance('SHA256withECDSA').initSign(privateKey)).toThrow(
      refusal('InvalidKeyError', /no provider takes.*cannot leave/),
    );
    expect(() => KeyAgreement.getInstance('ECDH', 'Node').init(privateKey)).toThrow(
      refusal('InvalidKeyError', /Node provider does not take/),
    );
  });
});

describe('the registry', () => {
  it('keeps the order, and one provider a name', () => {
    expect(names()).toEqual(['Node', 'Anycurve']);
    expect([Security.insertProviderAt(provider, 2), Security.addProvider(new Provider('Vault'))]).toEqual([2, -1]);
    Security.getProviders().length = 0;
    expect(names()).toEqual(['Node', 'Vault', 'Anycurve']);
    Security.removeProvider('Vault');
    expect([Security.getProvider('Vault'), Security.addProvider(provider)]).toEqual([null, 3]);
    expect(() => Security.addProvider({} as never)).toThrow(refusal('IllegalArgumentError'));
  });

  it('finds an algorithm in any case, by alias and by OID, and echoes the name', () => {
    Security.addProvider(provider);
    for (const name of ['sha256WITHecdsa', 'es256', 'OID.1.2.840.10045.4.3.2']) {
      const signature = Signature.getInstance(name, 'Vault');
      expect([signature.getAlgorithm(), signature.getProvider()]).toEqual([name, provider]);
    }
    expect(MessageDigest.getInstance('sha').getDigestLength()).toBe(20);
    expect(Security.getAlgorithms('KeyAgreement')).toEqual(new Set(['ECDH', 'ECDHC', 'XDH', 'X25519', 'X448']));
  });

  it('says which of the two is missing', () => {
    expect(() => Signature.getInstance('SM3withSM2')).toThrow(refusal('NoSuchAlgorithmError', /SM3withSM2/));
    expect(() => Signature.getInstance('Ed25519', provider)).toThrow(refusal('NoSuchAlgorithmError', /Vault/));
    expect(() => Signature.getInstance('Ed25519', 'Vault')).toThrow(refusal('NoSuchProviderError', /Vault/));
  });

  it('puts a service that is not preferred last', () => {
    Security.insertProviderAt(provider, 1);
    expect(KeyPairGenerator.getInstance('EC').getProvider().getName()).toBe('Anycurve');
    expect(() => KeyPairGenerator.getInstance('EC', 'Vault').generateKeyPair()).toThrow(
      refusal('AsyncOnlyError', /generateKeyPairAsync/),
    );
  });

  it('keeps a P-256 public key that is used again, since it will get a table', () => {
    const [signature, { publicKey }] = [Signature.getInstance('SHA256withECDSA'), ecPair('P-256')];
    const chosen = [1, 2].map(() => {
      signature.initVerify(publicKey);
      return signature.getProvider().getName();
    });
    expect(chosen).toEqual(['Anycurve', 'Anycurve']);
  });

  it('chooses between the built-in providers by the key', () => {
    const signature = Signature.getInstance('SHA256withECDSA');
    const chosen = ['P-256', 'P-384'].map((name) => {
      signature.initSign(ecPair(name).privateKey);
      return signature.getProvider().getName();
    });
    const agreement = KeyAgreement.getInstance('XDH');
    agreement.init(pairOf('X25519').privateKey);
    expect([...chosen, agreement.getProvider().getName()]).toEqual(['Node', 'Anycurve', 'Node']);
  });
});
