// From the keys that a caller gives, of any provider, to those that the KEM works on.
import { ec } from '../algorithms/ec.ts';
import { includeAlgorithms } from '../algorithms/include.ts';
import { xdh } from '../algorithms/xdh.ts';
import { KeyFactory } from '../api/key-factory.ts';
import { InvalidKeyError } from '../base/errors.ts';
import { requirePrivateKey, requirePublicKey } from '../everyday/arguments.ts';
import { ECPublicKey } from '../keys/ec.ts';
import { type Key, KeyPair, type PrivateKey, type PublicKey } from '../keys/key.ts';
import { XECPublicKey } from '../keys/xec.ts';
import type { GroupKey } from './groups.ts';

/** The form that the built-in providers have of an EC or XDH key. */
function translated(key: Key): Key {
  includeAlgorithms(ec, xdh);
  return KeyFactory.getInstance(key.getAlgorithm()).translateKey(key);
}

/** Computes the public half from a copy of a private key. */
function derivedHalf(key: PrivateKey): PublicKey | undefined {
  const copy = translated(key) as PrivateKey;
  try {
    return copy.getPublicKey();
  } finally {
    if (copy !== key) copy.destroy();
  }
}

function requireForAgreement<Kind extends Key>(key: Kind): Kind {
  if (key.getAlgorithm() === 'EC' || key.getAlgorithm() === 'XDH') return key;
  const advice = key.getAlgorithm() === 'RSA' ? ': with RSA, use CMS (@anycurve/cms) or RSA/ECB/OAEPPadding' : '';
  throw new InvalidKeyError(`HPKE needs an EC, X25519 or X448 key, not this ${String(key)}${advice}`);
}

/** Checks a public key. */
export function publicParty(given: PublicKey): GroupKey {
  const key = requireForAgreement(requirePublicKey(given));
  return key instanceof ECPublicKey || key instanceof XECPublicKey ? key : (translated(key) as GroupKey);
}

/** Checks a private key, and finds its public half, which HPKE hashes into its secret. */
export function privateParty(given: PrivateKey | KeyPair): KeyPair<GroupKey, PrivateKey> {
  const key = requireForAgreement(requirePrivateKey(given instanceof KeyPair ? given.privateKey : given));
  let half = given instanceof KeyPair ? given.publicKey : key.getPublicKey();
  if (half === undefined && key.getFormat() !== null) half = derivedHalf(key);
  const known = key.getPublicKey();
  if (half && known && half !== known && !publicParty(half).equals(publicParty(known))) {
    throw new InvalidKeyError('the two halves of the key pair do not belong together');
  }
  if (half !== undefined) return new KeyPair(publicParty(half), key);
  throw new InvalidKeyError(
    `the provider of this ${String(key)} does not know its public half: give both in a KeyPair`,
  );
}
