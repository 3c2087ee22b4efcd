import { KeyPairGenerator, type PrivateKey, type PublicKey } from '@anycurve/spi';
import type { Certificate } from '@anycurve/x509';
import { connect, pinReader, type TokenOptions } from './connect.ts';
import { ambiguous, listSome, Pkcs11Error, unsupported } from './errors.ts';
import { generatorFor } from './keys/kinds.ts';
import { type KeyParameters, TokenKeyParameterSpec } from './keys/token-key-spec.ts';
import { type OpenToken, type Pkcs11Provider, serve } from './provider.ts';
import { chainOf, readEntry, readStoredPublicKey } from './token/entries.ts';
import { findStored, readCertificate, type Stored, uriOf } from './token/objects.ts';
import type { Token } from './token/token.ts';
import { invalid, type ObjectType, parseUri, type Uri } from './uri/uri.ts';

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

/** Opens the one token that a URI names, and logs in. What the URI says about an object is ignored. */
export async function openToken(uri: string, options: TokenOptions = {}): Promise<Pkcs11Provider> {
  return logInAnd(parseUri(uri), options, async ({ provider }) => provider);
}

/** Opens the one private key that a URI names. */
export async function openKey(uri: string, options: TokenOptions = {}): Promise<TokenKey> {
  const parsed = parseUri(uri);
  requireType(parsed, ['private']);
  return logInAnd(parsed, options, async (home) => {
    const key = await findOne(home.token, parsed, ['private']);
    const entry = await home.token.runAsync((session) => readEntry(home, session, key));
    return { ...entry, label: key.label, provider: home.provider };
  });
}

/** Makes and stores a key that cannot be extracted, under the URI's `object` and `id`, which must be free. */
export async function generateKey(uri: string, params: KeyParameters, options: TokenOptions = {}): Promise<TokenKey> {
  const parsed = parseUri(uri);
  requireType(parsed, ['private']);
  const { label, id } = parsed.object;
  if (!label) throw invalid('a new key needs a name: add object=NAME');
  const spec = new TokenKeyParameterSpec(params, { label, id });
  return logInAnd(parsed, options, async ({ token, provider }) => {
    const algorithm = generatorFor(params);
    if (!provider.getService('KeyPairGenerator', algorithm))
      throw unsupported(`${token} cannot make ${algorithm} keys`);
    const generator = KeyPairGenerator.getInstance(algorithm, provider);
    generator.initialize(spec);
    const { privateKey, publicKey } = await generator.generateKeyPairAsync();
    return { label, privateKey, publicKey, chain: [], provider };
  });
}

/** Reads the public key that a URI names, or that of the certificate or private key. It logs in only if it must. */
export async function openPublicKey(uri: string, options: TokenOptions = {}): Promise<PublicKey> {
  return readOne(parseUri(uri), options, ['public', 'cert', 'private'], async (token, object) => {
    if (object.type === 'public') return token.runAsync((session) => readStoredPublicKey(token, session, object));
    if (object.type === 'cert') return (await token.runAsync((session) => readCertificate(session, object))).publicKey;
    const { publicKey } = await token.runAsync((session) => readEntry(serve(token), session, object));
    if (publicKey) return publicKey;
    throw notFound(`${token} has neither a public key nor a certificate for this private key`);
  });
}

/** Reads the certificate that a URI names, or that of the private key, and then its issuers. It logs in only if it must. */
export async function openCertificates(uri: string, options: TokenOptions = {}): Promise<Certificate[]> {
  return readOne(parseUri(uri), options, ['cert', 'private'], (token, object) =>
    token.runAsync(function* (session) {
      if (object.type === 'cert') return yield* chainOf(session, yield* readCertificate(session, object));
      const { chain } = yield* readEntry(serve(token), session, object);
      if (chain.length > 0) return chain;
      throw notFound(`${token} has no certificate for this private key`);
    }),
  );
}

/** Leaves the token open only if the work succeeds. */
async function logInAnd<Result>(
  uri: Uri,
  options: TokenOptions,
  work: (home: OpenToken) => Promise<Result>,
): Promise<Result> {
  const token = await connect(uri, options);
  try {
    await token.login.perform(pinReader(uri, options));
    return await work(serve(token));
  } catch (error) {
    token.close();
    throw error;
  }
}

/** Reads from the one object of the first of `types` that has any, and closes the token. */
async function readOne<Result>(
  uri: Uri,
  options: TokenOptions,
  types: ObjectType[],
  read: (token: Token, object: Stored) => Promise<Result>,
): Promise<Result> {
  requireType(uri, types);
  const token = await connect(uri, options);
  try {
    if ((await findFirst(token, uri, types)).length === 0) await token.login.perform(pinReader(uri, options));
    return await read(token, await findOne(token, uri, types));
  } finally {
    token.close();
  }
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

function requireType({ object: { type } }: Uri, types: ObjectType[]): void {
  if (type && !types.includes(type)) throw invalid(`it names a ${NOUNS[type]}, but a ${NOUNS[types[0]]} is needed`);
}

function notFound(message: string): Pkcs11Error {
  return new Pkcs11Error('OBJECT_NOT_FOUND', message, { returnValue: 'CKR_OBJECT_HANDLE_INVALID' });
}
