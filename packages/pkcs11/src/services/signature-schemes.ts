// For each signature algorithm: what is sent to the token, and how its answer becomes a signature.
// A message is hashed here where the token allows that, so that only a digest crosses to a slow device.
import { der } from '@anycurve/der';
import { bitLength, bytesToBigInt } from '@anycurve/field';
import { EMPTY } from '@anycurve/internal/bytes';
import { HASH_OIDS } from '@anycurve/internal/hashes';
import {
  type AlgorithmParameterSpec,
  type ECParameterSpec,
  EdDSAParameterSpec,
  InvalidAlgorithmParameterError,
  PSSParameterSpec,
  type PublicKey,
  SignatureError,
} from '@anycurve/spi';
import type { MechanismName } from '../cryptoki/constants.ts';
import { padStart } from '../cryptoki/numbers.ts';
import { CK_EDDSA_PARAMS, CK_RSA_PKCS_PSS_PARAMS, type Mechanism, mechanism } from '../cryptoki/structs.ts';
import { Pkcs11Error } from '../errors.ts';
import { coordinateBytes, type Curve } from '../keys/curves.ts';
import type { Token } from '../token/token.ts';
import { type Digest, digestOf, DIGESTS, hashMechanism, maskFunction } from './digests.ts';
import { convertEcdsa, widenEcdsa } from './ecdsa-forms.ts';

/** How to sign and verify with one key and one set of parameters. */
export interface Plan {
  readonly mechanism: Mechanism;
  /** The hash function to apply first. Without one, the whole message is kept. */
  readonly hash: string | undefined;
  /** The length of the token's form of a signature. */
  readonly length: number;
  /** Turns the digest or the message into the token's input. */
  input(data: Uint8Array): Uint8Array;
  /** Turns the token's answer to `input` into a signature. */
  fromToken(answer: Uint8Array, input: Uint8Array, publicKey: PublicKey | undefined): Uint8Array;
  /** Turns a signature into the token's form. Gives undefined for one that is malformed. */
  toToken(signature: Uint8Array): Uint8Array | undefined;
}

/** A signature algorithm that a token can do. */
export interface Scheme {
  readonly algorithm: string;
  /** The algorithm of its keys, or their curve. */
  readonly keys: string;
  /** The class of its parameters, if it takes any. */
  readonly parameters?: typeof PSSParameterSpec | typeof EdDSAParameterSpec;
  plan(domain: Curve | bigint, params: AlgorithmParameterSpec | null): Plan;
}

/** The algorithms that the token's mechanisms allow. */
export function schemesOf(token: Token): Scheme[] {
  const schemes: Scheme[] = [];
  for (const digest of DIGESTS) {
    const curveRoute = routeFor(token, 'ECDSA', `ECDSA_${digest.infix}`, digest);
    const rsaRoute = routeFor(token, 'RSA_PKCS', `${digest.infix}_RSA_PKCS`, digest);
    const prefix = digest.name.replace('SHA-', 'SHA');
    if (curveRoute) schemes.push(...ecdsa(prefix, curveRoute));
    if (rsaRoute) schemes.push(pkcs1(prefix, rsaRoute, digest));
  }
  if (token.has('ECDSA')) schemes.push(...ecdsa('NONE', { name: 'ECDSA', hash: undefined }));
  if (DIGESTS.some((digest) => pssRoute(token, digest))) schemes.push(pss(token));
  if (token.has('EDDSA')) schemes.push(...['EdDSA', 'Ed25519', 'Ed448'].map(eddsa));
  return schemes;
}

/** A mechanism, and the hash function that it leaves to us. */
interface Route {
  readonly name: MechanismName;
  readonly hash: string | undefined;
}

function routeFor(token: Token, bare: MechanismName, hashing: MechanismName, digest: Digest): Route | undefined {
  if (token.has(bare)) return { name: bare, hash: digest.name };
  return token.has(hashing) ? { name: hashing, hash: undefined } : undefined;
}

function pssRoute(token: Token, digest: Digest): Route | undefined {
  return routeFor(token, 'RSA_PKCS_PSS', `${digest.infix}_RSA_PKCS_PSS`, digest);
}

function ecdsa(prefix: string, route: Route): Scheme[] {
  const isBare = route.name === 'ECDSA';
  const checker = `${isBare ? 'NONE' : prefix}withECDSAinP1363Format`;
  return [true, false].map((isDer) => ({
    algorithm: `${prefix}withECDSA${isDer ? '' : 'inP1363Format'}`,
    keys: 'EC',
    plan(domain) {
      const curve = domain as ECParameterSpec;
      const { orderBytes } = curve;
      return {
        mechanism: mechanism(route.name),
        hash: route.hash,
        length: 2 * orderBytes,
        // ECDSA reads only the leftmost bits of a digest, and some tokens refuse the rest.
        input: (data) => (isBare && data.length > orderBytes ? data.subarray(0, orderBytes) : data),
        fromToken(answer, input, publicKey) {
          const pair =
            answer.length === 2 * orderBytes ? answer : widenEcdsa(answer, curve, { checker, input, publicKey });
          if (!pair) throw wrongLength(answer, 2 * orderBytes);
          const signature = isDer ? convertEcdsa(curve, pair, 'p1363', 'der') : pair;
          if (signature) return signature;
          throw new Pkcs11Error('BAD_RESPONSE', 'the token gave a signature whose numbers are out of range');
        },
        toToken: (signature) => convertEcdsa(curve, signature, isDer ? 'der' : 'p1363', 'p1363'),
      };
    },
  }));
}

function pkcs1(prefix: string, route: Route, digest: Digest): Scheme {
  // The DigestInfo of RFC 8017 §9.2.
  const algorithm = der.sequence(der.oid(HASH_OIDS[digest.name]), der.nullValue());
  const input = (data: Uint8Array): Uint8Array => (route.hash ? der.sequence(algorithm, der.octetString(data)) : data);
  return {
    algorithm: `${prefix}withRSA`,
    keys: 'RSA',
    plan: (modulus) => ({ ...rsaPlan(modulus as bigint), mechanism: mechanism(route.name), hash: route.hash, input }),
  };
}

function pss(token: Token): Scheme {
  return {
    algorithm: 'RSASSA-PSS',
    keys: 'RSA',
    parameters: PSSParameterSpec,
    plan(modulus, params) {
      if (!(params instanceof PSSParameterSpec))
        throw new SignatureError('RSASSA-PSS needs parameters: call setParameter first');
      const [digest, maskDigest] = [digestOf(params), digestOf(params.getMGFParameters())];
      const route = digest && pssRoute(token, digest);
      if (!route || !maskDigest)
        throw new InvalidAlgorithmParameterError(`${token} does not do RSASSA-PSS with ${params}`);
      const encoded = CK_RSA_PKCS_PSS_PARAMS.encode({
        hashAlg: hashMechanism(digest),
        mgf: maskFunction(maskDigest),
        sLen: params.getSaltLength(),
      });
      return {
        ...rsaPlan(modulus as bigint),
        mechanism: mechanism(route.name, encoded),
        hash: route.hash,
        input: (data) => data,
      };
    },
  };
}

function rsaPlan(modulus: bigint): Pick<Plan, 'length' | 'fromToken' | 'toToken'> {
  const length = Math.ceil(bitLength(modulus) / 8);
  return {
    length,
    fromToken(answer) {
      if (answer.length === 0 || answer.length > length) throw wrongLength(answer, length);
      return answer.length === length ? answer : padStart(answer, length);
    },
    toToken: (signature) => (signature.length === length && bytesToBigInt(signature) < modulus ? signature : undefined),
  };
}

function eddsa(algorithm: string): Scheme {
  return {
    algorithm,
    keys: algorithm,
    parameters: EdDSAParameterSpec,
    plan(domain, params) {
      const length = 2 * coordinateBytes(domain as Curve);
      return {
        mechanism: mechanism('EDDSA', eddsaParameters(domain as Curve, params as EdDSAParameterSpec | null)),
        hash: undefined,
        length,
        input: (data) => data,
        fromToken(answer) {
          if (answer.length !== length) throw wrongLength(answer, length);
          return answer;
        },
        toToken: (signature) => (signature.length === length ? signature : undefined),
      };
    },
  };
}

/** Ed448 always has parameters, and plain Ed25519 never. SoftHSM ignores them, and would sign the wrong variant. */
function eddsaParameters(curve: Curve, params: EdDSAParameterSpec | null): Uint8Array | undefined {
  if (params?.isPrehash() || (params?.getContext() ?? EMPTY).length > 0) {
    throw new InvalidAlgorithmParameterError('a token does only pure EdDSA, with no pre-hash and no context');
  }
  return String(curve) === 'Ed448' ? CK_EDDSA_PARAMS.encode({}) : undefined;
}

function wrongLength(answer: Uint8Array, expected: number): Pkcs11Error {
  return new Pkcs11Error(
    'BAD_RESPONSE',
    `the token gave a signature of ${answer.length} bytes that cannot be read as one of ${expected}`,
  );
}
