import type { PrivateKey, PublicKey } from '@anycurve/spi';
import type { Certificate } from '@anycurve/x509';
import { ambiguous, listSome, Pkcs11Error } from '../errors.ts';
import { privateObjectOf } from '../keys/private-keys.ts';
import { chainOf, readEntry, readStoredPublicKey } from '../store/entries.ts';
import { findStored, readCertificate, type Stored, uriOf } from '../store/objects.ts';
import type { Pins } from '../token/pins.ts';
import type { Token } from '../token/token.ts';
import { invalid, type ObjectType, parseUri, type Uri } from '../uri/uri.ts';
import { type TokenOptions, withToken } from './connect.ts';
import { type OpenToken, type Pkcs11Provider, serve } from './provider.ts';

/** A private key on a token, and what the token holds for it. */
export interface TokenKey {
  /** Its name on the token, which may hold any character. For a new key it is the alias in the key store too. */
  readonly label: string;
  /** The key. Destroying it leaves the key on the token. */
  readonly privateKey: PrivateKey;
  /** Its public key, unless the token has neither that nor a certificate. */
  readonly publicKey: PublicKey | undefined;
  /** Its certificate, and then as many of its issuers as the token has. Empty if there is no certificate. */
  readonly chain: Certificate[];
  /** The provider that was opened for it. Close it when the key is no longer needed. */
  readonly provider: Pkcs11Provider;
}

const NOUNS = {
  private: 'private key',
  public: 'public key',
  cert: 'certificate',
  'secret-key': 'secret key',
  data: 'data object',
};

/**
 * Opens the one token that a URI names, and logs in. What the URI says about an object is ignored.
 *
 * @param uri A URI of RFC 7512. It loads native code and may read a file, so take it only from a source that you trust.
 * @throws A {@link Pkcs11Error}:
 *   - `INVALID_URI`, or `AMBIGUOUS_URI` if it matches several tokens, or `TOKEN_NOT_FOUND` if it matches none.
 *   - `MODULE_NOT_FOUND`, or `MODULE_FAILED` if the module does not load or start.
 *   - `PIN_REQUIRED` if no PIN is given, or `PIN_UNREADABLE` if its source cannot be read.
 *   - `PIN_INCORRECT` or `PIN_LOCKED` if the token refuses the PIN. It is not tried again.
 * @throws An `IllegalArgumentError` for a `concurrency` out of range, or a PIN or options of the wrong type.
 * @example
 * ```ts
 * import { openToken } from '@anycurve/pkcs11';
 *
 * const provider = await openToken('pkcs11:token=demo?module-name=softhsm2&pin-source=file:pin.txt');
 * console.log(provider.getName(), provider.keyStore.aliases()); // PKCS11-demo [ 'server' ]
 * provider.close();
 * ```
 */
export async function openToken(uri: string, options: TokenOptions = {}): Promise<Pkcs11Provider> {
  return withToken(parseUri(uri), options, async (token, pins) => {
    await token.login.perform(pins);
    return serve(token).provider;
  });
}

/**
 * Opens the one private key that a URI names. Close its provider when the key is no longer needed.
 *
 * @throws What {@link openToken} throws, and a `Pkcs11Error`: `OBJECT_NOT_FOUND` if no key matches, `AMBIGUOUS_URI` if
 *   several do, or `NOT_SUPPORTED` for a key of an unknown kind, or one on a weak curve without `allowWeak`.
 * @example
 * ```ts
 * import { openKey } from '@anycurve/pkcs11';
 * import { signAsync, verify } from '@anycurve/spi';
 *
 * const uri = 'pkcs11:token=demo;object=server?module-name=softhsm2&pin-source=file:pin.txt';
 * const { privateKey, publicKey, provider } = await openKey(uri);
 * const message = new TextEncoder().encode('Hello');
 * const signature = await signAsync(privateKey, message);
 * provider.close();
 * console.log(verify(publicKey!, message, signature)); // true
 * ```
 */
export async function openKey(uri: string, options: TokenOptions = {}): Promise<TokenKey> {
  const parsed = parseUri(uri);
  requireType(parsed, ['private']);
  return withToken(parsed, options, async (token, pins) => {
    await token.login.perform(pins);
    return readKey(serve(token), pins, parsed);
  });
}

/**
 * Reads the public key that a URI names, or that of the certificate or private key that it names. It first searches
 * without logging in. If that finds nothing, it logs in and searches again. It closes the token afterwards.
 *
 * @throws What {@link openKey} throws, with `OBJECT_NOT_FOUND` also for a private key whose public half is not on the
 *   token. A certificate or a key in it that cannot be read gives an `X509Error`.
 * @example
 * ```ts
 * import { openPublicKey } from '@anycurve/pkcs11';
 *
 * // A public key needs no PIN.
 * const publicKey = await openPublicKey('pkcs11:token=demo;object=server?module-name=softhsm2');
 * console.log(publicKey.getAlgorithm(), String(publicKey.getParams())); // EC P-256
 * ```
 */
export async function openPublicKey(uri: string, options: TokenOptions = {}): Promise<PublicKey> {
  return readOne(parseUri(uri), options, ['public', 'cert', 'private'], async (token, object) => {
    if (object.type === 'public') return token.runAsync((session) => readStoredPublicKey(token, session, object));
    if (object.type === 'cert')
      return (await token.runAsync((session) => readCertificate(token, session, object))).publicKey;
    const { publicKey } = await token.runAsync((session) => readEntry(serve(token), session, object));
    if (publicKey) return publicKey;
    throw notFound(`${token} has neither a public key nor a certificate for this private key`);
  });
}

/**
 * Reads the certificate that a URI names, or that of the private key that it names, and then as many of its issuers
 * as the token has. It logs in only if a first search finds nothing, and closes the token afterwards. Being on a token
 * does not make a certificate trusted.
 *
 * @throws What {@link openKey} throws, with `OBJECT_NOT_FOUND` also for a private key that has no certificate.
 *   A certificate that cannot be read gives an `X509Error`.
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { openCertificates, openToken } from '@anycurve/pkcs11';
 * import { Certificate } from '@anycurve/x509';
 *
 * const provider = await openToken('pkcs11:token=demo?module-name=softhsm2&pin-source=file:pin.txt');
 * provider.keyStore.setCertificateEntry('alice', Certificate.parse(readFileSync('alice.pem')));
 * provider.keyStore.setCertificateEntry('ca', Certificate.parse(readFileSync('ca.pem')));
 * provider.close();
 *
 * const chain = await openCertificates('pkcs11:token=demo;object=alice?module-name=softhsm2');
 * console.log(chain.map(({ subject }) => subject.get('CN'))); // [ 'Alice', 'Example CA' ]
 * ```
 */
export async function openCertificates(uri: string, options: TokenOptions = {}): Promise<Certificate[]> {
  return readOne(parseUri(uri), options, ['cert', 'private'], (token, object) =>
    token.runAsync(function* (session) {
      if (object.type === 'cert') return yield* chainOf(token, session, yield* readCertificate(token, session, object));
      const { chain } = yield* readEntry(serve(token), session, object);
      if (chain.length > 0) return chain;
      throw notFound(`${token} has no certificate for this private key`);
    }),
  );
}

/** Reads the one private key that a URI names, after the login. */
export async function readKey(home: OpenToken, pins: Pins, uri: Uri): Promise<TokenKey> {
  const key = await findOne(home.token, uri, ['private']);
  const entry = await home.token.runAsync((session) => readEntry(home, session, key));
  await keepPinFor(entry.privateKey, pins);
  return { ...entry, label: key.label, provider: home.provider };
}

/** Keeps the PIN with a key's provider, if the key asks for it at each use. */
export async function keepPinFor(key: PrivateKey, pins: Pins): Promise<void> {
  const object = privateObjectOf(key);
  if (object?.asksForPin) await object.token.login.keep(pins);
}

/** Reads from the one object of the first of `types` that has any, and closes the token. */
async function readOne<Result>(
  uri: Uri,
  options: TokenOptions,
  types: ObjectType[],
  read: (token: Token, object: Stored) => Promise<Result>,
): Promise<Result> {
  requireType(uri, types);
  return withToken(uri, options, async (token, pins) => {
    if ((await findFirst(token, uri, types)).length === 0) await token.login.perform(pins);
    const result = await read(token, await findOne(token, uri, types));
    token.close();
    return result;
  });
}

async function findFirst(token: Token, { object }: Uri, types: ObjectType[]): Promise<Stored[]> {
  for (const type of object.type ? [object.type] : types) {
    const found = await token.runAsync((session) => findStored(session, { ...object, type }));
    if (found.length > 0) return found;
  }
  return [];
}

async function findOne(token: Token, uri: Uri, types: ObjectType[]): Promise<Stored> {
  const found = await findFirst(token, uri, types);
  const uris = (objects: Stored[]): string[] => objects.map((each) => uriOf(token, each)).sort();
  if (found.length === 1) return found[0];
  if (found.length > 1) throw ambiguous(`${NOUNS[found[0].type]}s`, uris(found));
  const type = uri.object.type ?? types[0];
  const others = await token.runAsync((session) => findStored(session, { type }));
  throw notFound(`no ${NOUNS[type]} on ${token} matches the URI; it has ${listSome(uris(others)) || 'none'}`);
}

/** Refuses a URI that names another type of object. */
export function requireType({ object: { type } }: Uri, types: ObjectType[]): void {
  if (type && !types.includes(type)) throw invalid(`it names a ${NOUNS[type]}, but a ${NOUNS[types[0]]} is needed`);
}

function notFound(message: string): Pkcs11Error {
  return new Pkcs11Error('OBJECT_NOT_FOUND', message, { returnValue: 'CKR_OBJECT_HANDLE_INVALID' });
}
