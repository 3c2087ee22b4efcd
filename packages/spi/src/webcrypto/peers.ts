// Carries the public key of an agreement to the side that holds the private key.
import { ECParameterSpec } from '@anycurve/curves';
import { bigIntToBytes } from '@anycurve/field';
import { concat } from '@anycurve/internal/bytes';
import { KeyFactory } from '../api/key-factory.ts';
import type { PublicKey } from '../keys/key.ts';
import { encodingOf } from '../keys/requirements.ts';
import { RawPrivateKeySpec, RawPublicKeySpec } from '../keys/specs/encoded-keys.ts';
import type { AlgorithmParameterSpec } from '../parameters/specs.ts';
import { type Attributes, attributesOf, slotsOf, type Slots } from './crypto-key.ts';
import { standardName } from './curves.ts';
import { domError } from './errors.ts';
import { rawBytesOf } from './export.ts';

/** SEC 1's tag for the point with a given x and an even y. */
const EVEN_Y = 0x02;

/** Refuses a peer's key that is not the public half of the same algorithm, on the same curve. */
export function requirePeerOf(own: Attributes, peer: CryptoKey): void {
  const theirs = attributesOf(peer);
  if (theirs.type !== 'public') throw domError('InvalidAccessError', `the peer's key is ${theirs.type}, not public`);
  if (theirs.algorithm.name !== own.algorithm.name) {
    throw domError('InvalidAccessError', `the peer's key is for ${theirs.algorithm.name}, not ${own.algorithm.name}`);
  }
  if (own.algorithm.name !== 'ECDH' || onSameCurve(own, theirs)) return;
  const message = `the peer's key is on ${theirs.algorithm.namedCurve}, but this key is on another: ${own.algorithm.namedCurve}`;
  throw domError('InvalidAccessError', message);
}

function onSameCurve(...keys: [Attributes, Attributes]): boolean {
  const [first, second] = keys.map((each) => (each as Partial<Slots>).key?.getParams() as ECParameterSpec | undefined);
  if (first !== undefined && second !== undefined) return first.equals(second);
  const [one, other] = keys.map(({ algorithm }) => standardName(algorithm.namedCurve as string));
  return one !== undefined && one === other;
}

/** A public key of ours, as a key of the platform that can agree with `own`. */
export function peerForPlatform(platform: SubtleCrypto, peer: Slots, own: CryptoKey): Promise<CryptoKey> {
  return platform.importKey('raw', rawBytesOf(peer.key), own.algorithm, true, []);
}

/** The public key of either side, as a key that a provider can agree with. It is on the curve `params`. */
export async function peerForProvider(
  platform: SubtleCrypto,
  peer: CryptoKey,
  params: AlgorithmParameterSpec,
): Promise<PublicKey> {
  const ours = slotsOf(peer);
  if (ours !== undefined) return ours.key as PublicKey;
  const bytes = peer.extractable
    ? new Uint8Array(await platform.exportKey('raw', peer))
    : await pointOf(platform, peer, params);
  return factoryFor(params).generatePublic(new RawPublicKeySpec(params, bytes));
}

function factoryFor(params: AlgorithmParameterSpec): KeyFactory {
  return KeyFactory.getInstance(params instanceof ECParameterSpec ? 'EC' : 'XDH');
}

/**
 * Programs often import a peer's public key as not extractable, and it must agree all the same. An agreement with a
 * scalar of ±1 gives its x-coordinate, which is all that any other agreement depends on. No caller gets to see it.
 */
async function pointOf(platform: SubtleCrypto, peer: CryptoKey, params: AlgorithmParameterSpec): Promise<Uint8Array> {
  const scalar = unitScalar(params);
  const encoded = encodingOf(factoryFor(params).generatePrivate(new RawPrivateKeySpec(params, scalar)));
  const unit = await platform.importKey('pkcs8', new Uint8Array(encoded), peer.algorithm, false, ['deriveBits']);
  const x = new Uint8Array(
    await platform.deriveBits({ name: peer.algorithm.name, public: peer }, unit, 8 * scalar.length),
  );
  return params instanceof ECParameterSpec ? concat([Uint8Array.of(EVEN_Y), x]) : x;
}

/**
 * A scalar that is ±1 modulo the order, and as wide as a coordinate. That of X25519 or X448 must also be one that
 * clamping leaves alone (RFC 7748 §5). Being a multiple of the cofactor, it clears a component of small order, as the
 * real key would. It does move a point of the twist, which is nobody's public key.
 */
function unitScalar(params: AlgorithmParameterSpec): Uint8Array {
  if (params instanceof ECParameterSpec) return bigIntToBytes(1n, params.fieldBytes);
  // The orders are those of RFC 7748 §4.1 and §4.2.
  return String(params) === 'X25519'
    ? bigIntToBytes(5n * (2n ** 252n + 0x14def9dea2f79cd65812631a5cf5d3edn) - 1n, 32).reverse()
    : bigIntToBytes(3n * (2n ** 446n - 0x8335dc163bb124b65129c96fde933d8d723a70aadc873d6d54a7bb0dn) - 1n, 56).reverse();
}
