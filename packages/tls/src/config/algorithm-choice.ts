import { ECParameterSpec, Provider } from '@anycurve/spi';
import { CIPHER_SUITES, type CipherSuite } from '../algorithms/cipher-suites.ts';
import { type Curve, curveGroup, type Group, GROUPS } from '../algorithms/groups.ts';
import {
  ecdsaScheme,
  HASH_BYTES,
  isMlDsa,
  SIGNATURE_SCHEMES,
  type SignatureScheme,
} from '../algorithms/signature-schemes.ts';
import { type TlsVersion, VERSIONS } from '../algorithms/versions.ts';
import { requireInteger, requireList, requireOneOf } from '../common/checks.ts';
import { TlsConfigurationError } from '../common/errors.ts';
import { missingForGroup } from '../crypto/key-exchange.ts';
import { availableSchemes } from '../crypto/signatures.ts';
import { PRF_NAMES } from '../crypto/tls12-derivation.ts';
import type { CustomGroup, CustomSignatureScheme, TlsContextOptions } from './options.ts';

/** RFC 8446 §4.2.3 and §4.2.7. */
const FIRST_PRIVATE_CODE = 0xfe00;
const LAST_PRIVATE_GROUP = 0xfeff;
const LAST_PRIVATE_SCHEME = 0xffff;

/** A point in TLS 1.2 has a length of one byte (RFC 8422 §5.4). */
const MAX_TLS12_POINT_BYTES = 255;

/** The enabled algorithms, best first. Each belongs to an enabled version. */
export interface Algorithms {
  readonly versions: readonly TlsVersion[];
  readonly suites: readonly CipherSuite[];
  readonly groups: readonly Group[];
  readonly schemes: readonly SignatureScheme[];
  /** Undefined leaves the peer's chain to path validation alone. */
  readonly certificateSchemes: readonly SignatureScheme[] | undefined;
  /** What we then tell the peer that path validation can verify. */
  readonly verifiableSchemes: readonly SignatureScheme[];
}

/** Resolves the names in the options, and drops what cannot be used together. */
export function chooseAlgorithms(options: TlsContextOptions): Algorithms {
  const provider = options.tls12Provider;
  if (provider !== undefined && !(provider instanceof Provider))
    throw new TlsConfigurationError('tls12Provider must be a Provider');
  let suites = resolveList('cipherSuites', options.cipherSuites, findSuite) ?? CIPHER_SUITES;
  let groups = resolveList('groups', options.groups, findGroup) ?? GROUPS;
  if (provider) {
    suites = offeredBy(provider, suites, missingForSuite);
    groups = offeredBy(provider, groups, missingForGroup);
  }
  const available = availableSchemes();
  const schemes = resolveList('signatureSchemes', options.signatureSchemes, findScheme) ?? available;
  if (schemes.some(isMlDsa) && !available.some(isMlDsa)) {
    throw new TlsConfigurationError('signatureSchemes has ML-DSA: call includeAlgorithms(mlDsa) first');
  }
  requireDistinct(
    'groups',
    groups.map(({ codes }) => codes['TLSv1.3']),
  );
  requireDistinct(
    'signatureSchemes',
    schemes.map(({ code }) => code),
  );

  const versions = usableVersions(wantedVersions(options), { suites, groups, schemes });
  return {
    versions,
    suites: suites.filter(({ version }) => versions.includes(version)),
    groups: groups.filter(({ codes }) => versions.some((version) => codes[version] !== undefined)),
    schemes: schemes.filter((scheme) => versions.includes('TLSv1.3') || scheme.versions.includes('TLSv1.2')),
    verifiableSchemes: available.filter((scheme) => versions.includes('TLSv1.3') || !isMlDsa(scheme)),
    certificateSchemes: resolveList('certificateSignatureSchemes', options.certificateSignatureSchemes, (name) =>
      findNamed('certificateSignatureSchemes', name, SIGNATURE_SCHEMES),
    ),
  };
}

/** Returns the curves of the enabled groups and schemes. */
export function enabledCurves({ groups, schemes }: Algorithms): Curve[] {
  return [...groups, ...schemes].flatMap((each) => ('curve' in each && each.curve) || []);
}

/** Finds a suite by its IANA or OpenSSL name. */
export function findSuite(name: string): CipherSuite {
  return findNamed('cipherSuites', name, CIPHER_SUITES, (suite) => [suite.opensslName]);
}

function wantedVersions({ versions, tls12Provider }: TlsContextOptions): readonly TlsVersion[] {
  const wanted = resolveList('versions', versions, (version) => requireOneOf('each of versions', version, VERSIONS));
  if (!tls12Provider) return wanted ?? VERSIONS;
  if (wanted?.includes('TLSv1.3'))
    throw new TlsConfigurationError('tls12Provider cannot hold the secrets of TLSv1.3: leave that version out');
  return ['TLSv1.2'];
}

function usableVersions(
  wanted: readonly TlsVersion[],
  { suites, groups, schemes }: Pick<Algorithms, 'suites' | 'groups' | 'schemes'>,
): TlsVersion[] {
  const lack = (version: TlsVersion): string | undefined => {
    if (!suites.some((suite) => suite.version === version)) return 'cipherSuites';
    if (!groups.some(({ codes }) => codes[version] !== undefined)) return 'groups';
    return schemes.some((scheme) => scheme.versions.includes(version)) ? undefined : 'signatureSchemes';
  };
  const usable = VERSIONS.filter((version) => wanted.includes(version) && !lack(version));
  if (usable.length > 0) return usable;
  throw new TlsConfigurationError(
    wanted.map((version) => `${lack(version)} has nothing for ${version}`).join(', and '),
  );
}

function missingForSuite(provider: Provider, { hash, aead }: CipherSuite): string | undefined {
  if (!provider.getService('KDF', PRF_NAMES[hash.name])) return PRF_NAMES[hash.name];
  return provider.getService('Cipher', aead.transformation) ? undefined : aead.transformation;
}

/** Keeps what the provider lacks nothing for. If that is nothing, the error names what it lacks. */
function offeredBy<Item>(
  provider: Provider,
  items: readonly Item[],
  lack: (provider: Provider, item: Item) => string | undefined,
): Item[] {
  const missing = items.map((item) => lack(provider, item));
  const offered = items.filter((_, index) => !missing[index]);
  if (offered.length > 0) return offered;
  const names = [...new Set(missing)].join(' or ');
  throw new TlsConfigurationError(
    `the tls12Provider ${provider.getName()} cannot hold the secrets of TLS 1.2: it does not offer ${names}`,
  );
}

function resolveList<Given, Item>(
  option: string,
  given: readonly Given[] | undefined,
  find: (given: Given) => Item,
): readonly Item[] | undefined {
  return given === undefined ? undefined : [...new Set(requireList(option, given).map(find))];
}

function findNamed<Item extends { name: string }>(
  option: string,
  name: string,
  items: readonly Item[],
  aliases?: (item: Item) => readonly string[],
): Item {
  const wanted = String(name).toLowerCase();
  const found = items.find((item) =>
    [item.name, ...(aliases?.(item) ?? [])].some((each) => each.toLowerCase() === wanted),
  );
  if (found) return found;
  throw new TlsConfigurationError(
    `${option} cannot have ${String(name)}; the choices are ${items.map((item) => item.name).join(', ')}`,
  );
}

function findGroup(given: string | CustomGroup): Group {
  if (typeof given === 'string') return findNamed('groups', given, GROUPS, (group) => group.aliases);
  const { code, spec, name } = checkCustom('groups', given, LAST_PRIVATE_GROUP);
  const group = curveGroup(name ?? spec.name ?? `0x${code.toString(16)}`, code, spec);
  return 1 + 2 * spec.fieldBytes > MAX_TLS12_POINT_BYTES ? { ...group, codes: { 'TLSv1.3': code } } : group;
}

function findScheme(given: string | CustomSignatureScheme): SignatureScheme {
  if (typeof given === 'string') return findNamed('signatureSchemes', given, SIGNATURE_SCHEMES);
  const { code, spec, name } = checkCustom('signatureSchemes', given, LAST_PRIVATE_SCHEME);
  const hash = given.hash ?? 'SHA-256';
  requireOneOf<string>('the hash of a custom scheme', hash, Object.keys(HASH_BYTES));
  return ecdsaScheme(code, name ?? `0x${code.toString(16)}`, spec, hash);
}

function checkCustom(
  option: string,
  given: CustomGroup,
  lastCode: number,
): { code: number; spec: ECParameterSpec; name: string | undefined } {
  if (!(given?.spec instanceof ECParameterSpec))
    throw new TlsConfigurationError(`each of ${option} must be a name, or { codePoint, spec } with an ECParameterSpec`);
  if (given.name !== undefined && !/^[ -~]{1,64}$/.test(given.name))
    throw new TlsConfigurationError(`a name in ${option} must be 1 to 64 printable ASCII characters`);
  return {
    code: requireInteger(`a codePoint in ${option}`, given.codePoint, FIRST_PRIVATE_CODE, lastCode),
    spec: given.spec,
    name: given.name,
  };
}

function requireDistinct(option: string, codes: readonly unknown[]): void {
  if (new Set(codes).size < codes.length) throw new TlsConfigurationError(`two of ${option} have the same codePoint`);
}
