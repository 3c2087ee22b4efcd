// The Diffie-Hellman groups of RFC 9180 §7.1.
import { CurveError, type ECParameterSpec, ECPoint, InvalidScalarError, SecretScalar } from '@anycurve/curves';
import { bitLength } from '@anycurve/field';
import { EMPTY, wiping } from '@anycurve/internal/bytes';
import { ProviderError } from '../base/errors.ts';
import { ECPublicKey, SoftwareECPrivateKey } from '../keys/ec.ts';
import { KeyPair, type PrivateKey, type PublicKey } from '../keys/key.ts';
import { SoftwareXECPrivateKey, xdhOf, XECPublicKey } from '../keys/xec.ts';
import type { NamedParameterSpec } from '../parameters/specs.ts';
import { requirePeerOn } from '../providers/shared/own-curve.ts';
import { ownNamedKey } from '../providers/shared/own-keys.ts';

/** A public key whose `getRawBytes` is SerializePublicKey (§7.1.1). */
export type GroupKey = ECPublicKey | XECPublicKey;

/** LabeledExpand under the key that DeriveKeyPair has extracted. */
type Expand = (label: string, info: Uint8Array, length: number) => Uint8Array;

/** What a DHKEM needs of its group. */
export interface Group {
  /** The algorithm of `KeyAgreement`. */
  readonly agreement: string;
  /** Nsk. */
  readonly privateKeyBytes: number;
  /** Npk, which is also Nenc. */
  readonly publicKeyBytes: number;
  /** Takes the key of any provider. Throws an `InvalidKeyError` if it is not in this group. */
  requireMember(key: PublicKey): GroupKey;
  /** DeserializePublicKey, for `publicKeyBytes` bytes. Gives undefined if they are not a point. */
  decode(bytes: Uint8Array): GroupKey | undefined;
  /** Whether the key leads to a secret that everybody knows (§7.1.4). It may cost as much as an agreement. */
  hasSmallOrder(key: GroupKey): boolean;
  /** The group's part of DeriveKeyPair (§7.1.3). */
  derive(expand: Expand): KeyPair<GroupKey, PrivateKey>;
}

/** The counter of the candidates is one byte. Each is good with a chance of about a half or more. */
const MAX_CANDIDATES = 256;

/** Gives undefined in place of an error of that class. */
function unless<Result>(Refusal: abstract new (...args: never[]) => Error, work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

/** A short Weierstrass curve, treated as the RFC treats P-256, P-384 and P-521. */
export function weierstrassGroup(curve: ECParameterSpec): Group {
  const bitmask = 0xff >> (8 * curve.orderBytes - bitLength(curve.order));
  return {
    agreement: 'ECDH',
    privateKeyBytes: curve.orderBytes,
    publicKeyBytes: 1 + 2 * curve.fieldBytes,
    requireMember: (key) => requirePeerOn(curve, key),
    decode: (bytes) => unless(CurveError, () => new ECPublicKey(ECPoint.decode(curve, bytes))),
    // Every ECPublicKey has the order of the generator.
    hasSmallOrder: () => false,
    // Timing shows how many candidates were thrown away, which tells nothing about the one that is kept.
    derive(expand) {
      for (let counter = 0; counter < MAX_CANDIDATES; counter++) {
        const scalar = wiping(expand('candidate', Uint8Array.of(counter), curve.orderBytes), (bytes) => {
          bytes[0] &= bitmask;
          return unless(InvalidScalarError, () => SecretScalar.fromBytes(curve, bytes));
        });
        if (scalar === undefined) continue;
        const key = new SoftwareECPrivateKey(scalar);
        return new KeyPair(key.getPublicKey(), key);
      }
      throw new ProviderError(`none of ${MAX_CANDIDATES} candidates was a private key`);
    },
  };
}

/** X25519 or X448. */
export function montgomeryGroup(params: NamedParameterSpec): Group {
  const xdh = xdhOf(params);
  return {
    agreement: 'XDH',
    privateKeyBytes: xdh.keyBytes,
    publicKeyBytes: xdh.keyBytes,
    requireMember: (key) => ownNamedKey(key, XECPublicKey, [params.getName()]),
    decode: (bytes) => new XECPublicKey(params, bytes),
    // Clamping makes any scalar a multiple of the cofactor, so any one will tell.
    hasSmallOrder: (key) =>
      !unless(CurveError, () => xdh.sharedSecret(new Uint8Array(xdh.keyBytes), key.getRawBytes())),
    derive(expand) {
      const key = wiping(expand('sk', EMPTY, xdh.keyBytes), (bytes) => new SoftwareXECPrivateKey(params, bytes));
      return new KeyPair(key.getPublicKey(), key);
    },
  };
}
