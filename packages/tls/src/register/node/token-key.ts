// node:tls takes its keys at once, but opening a token takes time. So a stand-in goes into the context, and waits for
// the token when it is asked to sign.
import { type Bytes, concat, fromUtf8 } from '@anycurve/internal/bytes';
import {
  type AlgorithmParameterSpec,
  PrivateKey,
  Provider,
  type PublicKey,
  Signature,
  SignatureSpi,
} from '@anycurve/spi';
import type { Certificate } from '@anycurve/x509';
import { TlsConfigurationError } from '../../common/errors.ts';
import { TokenOpener } from './token-opener.ts';

/** RFC 7512 §2.3. */
const SCHEME = 'pkcs11:';

/** Those with which a token can sign a handshake. */
const ALGORITHMS = [
  ...['SHA256', 'SHA384', 'SHA512'].flatMap((digest) => [`${digest}withECDSA`, `${digest}withRSA`]),
  'RSASSA-PSS',
  'Ed25519',
  'Ed448',
];

/** If `key` is a `pkcs11:` URI, as text or as the contents of a file, returns a key that signs on that token. */
export function tokenKeyOf(key: string | Uint8Array, pin?: string, certificate?: Certificate): PrivateKey | undefined {
  // Bytes may be a secret key, of which no more than the start becomes text.
  if (textOf(key, SCHEME.length).toLowerCase() !== SCHEME) return undefined;
  if (!certificate)
    throw new TlsConfigurationError('a pkcs11: URI in key needs its certificate, at the same place in cert');
  return new StandInKey(certificate.publicKey, TokenOpener.for(textOf(key).trimEnd(), pin));
}

function textOf(contents: string | Uint8Array, end?: number): string {
  return typeof contents === 'string' ? contents.slice(0, end) : fromUtf8(contents.subarray(0, end));
}

/** It shows the public key of its certificate, and holds the token to that before each signature. */
class StandInKey extends PrivateKey {
  readonly #certified: PublicKey;
  readonly #opener: TokenOpener;

  constructor(certified: PublicKey, opener: TokenOpener) {
    super();
    this.#certified = certified;
    this.#opener = opener;
  }

  getAlgorithm(): string {
    return this.#certified.getAlgorithm();
  }

  override getPublicKey(): PublicKey {
    return this.#certified;
  }

  override getProvider(): Provider {
    return PROVIDER;
  }

  sign(algorithm: string, params: AlgorithmParameterSpec | null, message: Uint8Array): Promise<Bytes> {
    return this.#opener.use(({ privateKey, publicKey }) => {
      if (publicKey?.equals(this.#certified) === false)
        throw new TlsConfigurationError(
          'the key that the pkcs11: URI names does not belong to its certificate in cert',
        );
      const signature = Signature.getInstance(algorithm);
      signature.initSign(privateKey);
      if (params) signature.setParameter(params);
      signature.update(message);
      return signature.signAsync();
    });
  }
}

class StandInSignature extends SignatureSpi {
  readonly #algorithm: string;
  #key: StandInKey | undefined;
  #params: AlgorithmParameterSpec | null = null;
  #parts: Uint8Array[] = [];

  constructor(algorithm: string) {
    super();
    this.#algorithm = algorithm;
  }

  override engineInitSign(key: PrivateKey): void {
    this.#key = key as StandInKey;
    this.#parts = [];
  }

  override engineSetParameter(params: AlgorithmParameterSpec | null): void {
    this.#params = params;
  }

  engineUpdate(data: Uint8Array): void {
    this.#parts.push(new Uint8Array(data));
  }

  override engineSignAsync(): Promise<Bytes> {
    return (this.#key as StandInKey).sign(this.#algorithm, this.#params, concat(this.#parts.splice(0)));
  }
}

/** It is not registered, so it is asked only about its own keys. */
const PROVIDER = standInProvider();

function standInProvider(): Provider {
  const provider = new Provider('PKCS11-URI');
  for (const algorithm of ALGORITHMS)
    provider.putService({ type: 'Signature', algorithm, create: () => new StandInSignature(algorithm) });
  return provider;
}
