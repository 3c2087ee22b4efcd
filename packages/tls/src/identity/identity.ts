import { isBytes, messageOf } from '@anycurve/internal/arguments';
import { PrivateKey } from '@anycurve/spi';
import { Certificate } from '@anycurve/x509/core';
import { describeKey, type KeyKind, schemeCodeOf, type SignatureMethod } from '../algorithms/signature-schemes.ts';
import { TlsConfigurationError, TlsError } from '../common/errors.ts';
import { kindOf } from '../crypto/signatures.ts';
import type { Sources } from './sources.ts';

/** The most certificates in a chain, ours or the peer's. */
export const MAX_CHAIN_LENGTH = 16;

/** A private key and the chain that certifies it. */
export interface Credential {
  /** A key of any provider, or the contents of a file with an unencrypted key. */
  readonly key: PrivateKey | string | Uint8Array;
  /** The key's certificate first, then its issuers; or the contents of a file with them. */
  readonly chain: readonly Certificate[] | string | Uint8Array;
}

/** A credential that has been checked, with what each handshake would otherwise work out again. */
export interface Identity {
  readonly key: PrivateKey;
  readonly kind: KeyKind;
  readonly chain: readonly Certificate[];
  readonly ders: readonly Uint8Array[];
  readonly chainSchemes: readonly number[];
  readonly fingerprint: Uint8Array;
}

/** `selectCredential` tends to return the same objects again and again. */
const identities = new WeakMap<Credential, { given: Credential; identity: Identity }>();

/** Checks a credential. */
export function identityOf(credential: Credential, sources: Sources): Identity {
  if (!credential?.key || !credential.chain) throw new TlsConfigurationError('a credential must be { key, chain }');
  const { key, chain } = credential;
  const known = identities.get(credential);
  if (known?.given.key === key && known.given.chain === chain) return known.identity;
  const identity = reading('a credential', () => checkCredential(credential, sources));
  identities.set(credential, { given: { key, chain }, identity });
  return identity;
}

/** Returns how each certificate is signed. */
export function chainSchemesOf(chain: readonly Certificate[]): number[] {
  return chain.map((certificate) => schemeCodeOf(methodOf(certificate)));
}

/** Runs `read`, and blames any failure on the option that was being read. */
export function reading<Value>(option: string, read: () => Value): Value {
  try {
    return read();
  } catch (cause) {
    throw cause instanceof TlsError
      ? cause
      : new TlsConfigurationError(`${option} cannot be read: ${messageOf(cause)}`, { cause });
  }
}

/** Whether an option holds the contents of a file. */
export function isFileContents(value: unknown): value is string | Uint8Array {
  return typeof value === 'string' || isBytes(value);
}

function checkCredential(credential: Credential, sources: Sources): Identity {
  const key = isFileContents(credential.key) ? sources.readPrivateKey(credential.key) : credential.key;
  const chain = isFileContents(credential.chain) ? sources.readCertificates(credential.chain) : [...credential.chain];
  if (!(key instanceof PrivateKey)) throw new TlsConfigurationError("a credential's key must be a PrivateKey");
  if (chain.length === 0 || chain.length > MAX_CHAIN_LENGTH || !chain.every((each) => each instanceof Certificate)) {
    throw new TlsConfigurationError(`a credential's chain must have 1 to ${MAX_CHAIN_LENGTH} certificates`);
  }
  const [leaf] = chain;
  const kind = kindOf(leaf.publicKey);
  const subject = `the certificate of ${leaf.subject.toString()}`;
  if (!kind) throw new TlsConfigurationError(`${subject} has a key that cannot sign in TLS`);
  if (key.getPublicKey()?.equals(leaf.publicKey) === false) {
    throw new TlsConfigurationError(
      `the key does not belong to ${subject}, which is first in its chain and has ${describeKey(kind)}`,
    );
  }
  // Nobody checks the signature of a root (RFC 8446 §4.4.2.2).
  const chainSchemes = chainSchemesOf(chain.filter(({ isSelfIssued }) => !isSelfIssued));
  return {
    key,
    kind,
    chain,
    ders: chain.map(({ der }) => der),
    chainSchemes,
    fingerprint: leaf.fingerprint(),
  };
}

function methodOf({ signatureAlgorithm: { scheme, hash } }: Certificate): SignatureMethod | undefined {
  if (!scheme || scheme === 'DSA') return undefined;
  const algorithm = scheme === 'RSA' ? 'RSA-PKCS1' : scheme === 'RSASSA-PSS' ? 'RSA-PSS' : scheme;
  return { algorithm, hash: hash as SignatureMethod['hash'] };
}
