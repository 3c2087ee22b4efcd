// OpenSSL's cipher strings (see its page `openssl-ciphers`), applied to the suites that we have.
import { BoundedCache } from '@anycurve/internal/cache';
import { CIPHER_SUITES, type CipherSuite } from '../../algorithms/cipher-suites.ts';
import { native } from './native.ts';
import { unavailable } from './refusals.ts';

/** What a cipher string selects. */
export interface CipherChoice {
  /** The suites of both versions, best first. */
  readonly suites: readonly CipherSuite[];
  /** Whether it has `@SECLEVEL=0`, which lets weak certificates in. */
  readonly allowLegacy: boolean;
}

/** What we hold certificates to by ourselves: 112 bits of security. */
const OUR_SECURITY_LEVEL = 2;

/** The keywords that take in every suite of ours. */
const COMMON_KEYWORDS = ['ALL', 'HIGH', 'TLSv1.2', 'ECDH', 'ECDHE', 'EECDH', 'kECDHE', 'kEECDH'];

const REMEMBERED_STRINGS = 16;
const choices = new BoundedCache<string, CipherChoice>(REMEMBERED_STRINGS);

/** Reads the option `ciphers`. As in Node, a string without a suite of TLS 1.3 leaves those as they are. */
export function chooseCiphers(ciphers: string): CipherChoice {
  return choices.obtain(ciphers, () => {
    const rules = ciphers.split(/[:,; ]+/).filter(Boolean);
    const modern = rules.filter((rule) => /^!?TLS_/.test(rule));
    const older = rules.filter((rule) => !modern.includes(rule));
    const level = Number([...ciphers.matchAll(/@SECLEVEL=(\d)/g)].at(-1)?.[1] ?? OUR_SECURITY_LEVEL);
    if (level > OUR_SECURITY_LEVEL || ciphers.includes('SUITEB'))
      throw unavailable('ciphers', 'certificates cannot be held to Suite B, or to a SECLEVEL above 2');
    const parts = [tls13Suites(modern), tls12Suites(older)];
    // Only OpenSSL can tell a misspelt name from one of a suite that we lack. It throws for the first.
    if (parts.some((suites) => suites.length === 0)) native.createSecureContext({ ciphers });
    return { suites: parts.flat(), allowLegacy: level === 0 };
  });
}

function tls13Suites(rules: string[]): CipherSuite[] {
  const all = inOpenSslOrder('TLSv1.3');
  const names = rules.filter((rule) => !rule.startsWith('!'));
  const listed = names.length > 0 ? names.flatMap((wanted) => all.filter(({ name }) => name === wanted)) : all;
  return listed.filter(({ name }) => !rules.includes(`!${name}`));
}

function tls12Suites(rules: string[]): CipherSuite[] {
  let available = inOpenSslOrder('TLSv1.2');
  let chosen: CipherSuite[] = [];
  for (const rule of rules.flatMap((each) => each.split(/(?=[@!])/))) {
    const [, operator, selector] = /^([!+-]?)(.*)$/s.exec(rule) as string[];
    const matches = (suite: CipherSuite): boolean =>
      selector.split('+').every((word) => keywordsOf(suite).includes(word));
    const others = chosen.filter((suite) => !matches(suite));
    if (rule === '@STRENGTH') chosen.sort((a, b) => b.aead.keyBytes - a.aead.keyBytes);
    else if (operator === '') chosen = [...new Set([...chosen, ...available.filter(matches)])];
    else if (operator === '+') chosen = [...others, ...chosen.filter(matches)];
    else chosen = others;
    if (operator === '!') available = available.filter((suite) => !matches(suite));
  }
  return chosen;
}

/** `RSA` and `SHA256` are not among them: they stand for a key exchange and a MAC that we do not have. */
function keywordsOf({ opensslName, authentication, aead }: CipherSuite): string[] {
  const cipher = aead.keyAlgorithm === 'AES' ? ['AES', 'AESGCM', `AES${8 * aead.keyBytes}`, 'FIPS'] : ['CHACHA20'];
  const signer = authentication === 'RSA' ? ['aRSA'] : ['aECDSA', 'ECDSA'];
  return [opensslName, 'DEFAULT', ...COMMON_KEYWORDS, ...cipher, ...signer];
}

/** AES-256 first, then ChaCha20, then AES-128. */
function inOpenSslOrder(version: CipherSuite['version']): CipherSuite[] {
  const rank = ({ aead }: CipherSuite): number => 2 * aead.keyBytes + Number(aead.keyAlgorithm === 'AES');
  return CIPHER_SUITES.filter((suite) => suite.version === version).sort((a, b) => rank(b) - rank(a));
}
