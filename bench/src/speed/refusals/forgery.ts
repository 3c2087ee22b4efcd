// Certificates and keys that no builder would write.
import { checkPrimeSync, randomBytes } from 'node:crypto';
import { der } from '@anycurve/der';
import { bigIntToBytes, bytesToBigInt, primeField } from '@anycurve/field';
import { ECParameterSpec, type PrivateKey, RSAPublicKey, Signature } from '@anycurve/spi';
import { Name } from '@anycurve/x509';

export const ECDSA_SHA256 = '1.2.840.10045.4.3.2';

/** The parts of a certificate, each encoded. Without a `signer`, its signature is wrong. */
export interface Parts {
  subject: string | Uint8Array;
  issuer: string | Uint8Array;
  key: Uint8Array;
  extensions?: readonly Uint8Array[];
  algorithm?: Uint8Array;
  signer?: PrivateKey;
  signature?: Uint8Array;
}

export function times<Item>(length: number, make: (index: number) => Item): Item[] {
  return Array.from({ length }, (_, index) => make(index));
}

export function extension(oid: string, value: Uint8Array): Uint8Array {
  return der.sequence(der.oid(oid), der.octetString(value));
}

export const IS_CA = extension('2.5.29.19', der.sequence(der.boolean(true)));

export function certificate({ algorithm = der.sequence(der.oid(ECDSA_SHA256)), ...parts }: Parts): Uint8Array {
  const name = (given: string | Uint8Array): Uint8Array => (typeof given === 'string' ? Name.parse(given).der : given);
  const tbs = der.sequence(
    der.explicit(0, der.integer(2)),
    der.unsignedBytes(randomBytes(8)),
    algorithm,
    name(parts.issuer),
    der.sequence(der.time(new Date(0)), der.time(new Date(Date.now() + 86_400_000))),
    name(parts.subject),
    parts.key,
    der.explicit(3, der.sequenceOf(parts.extensions ?? [IS_CA])),
  );
  const signature = parts.signer ? sign(parts.signer, tbs) : (parts.signature ?? wrongEcdsaSignature());
  return der.sequence(tbs, algorithm, der.bitString(signature));
}

function sign(key: PrivateKey, tbs: Uint8Array): Uint8Array {
  const signer = Signature.getInstance('SHA256withECDSA');
  signer.initSign(key);
  signer.update(tbs);
  return signer.sign();
}

/** It is in range on every curve, so it is refused only after the whole computation. */
function wrongEcdsaSignature(): Uint8Array {
  return der.sequenceOf(times(2, () => der.unsignedBytes(randomBytes(23))));
}

function nextPrime(start: bigint, step: bigint): bigint {
  let candidate = start;
  while (!checkPrimeSync(candidate)) candidate += step;
  return candidate;
}

/** Gives parameters that take the longest to find invalid: 1,024 bits, 2^1008 dividing p − 1, a compressed generator. */
export function slowCurveMaker(): () => Uint8Array {
  const p = nextPrime(2n ** 1023n + 1n, 2n ** 1008n);
  const order = nextPrime(p + 2n, 2n);
  const field = primeField(p);
  return () => {
    // With b a square, the point whose x is 0 exists, and validation goes on to its order.
    const [a, y] = times(2, () => field.fromBigInt(bytesToBigInt(randomBytes(127))));
    return der.sequence(
      der.integer(1),
      der.sequence(der.oid('1.2.840.10045.1.1'), der.integer(p)),
      der.sequenceOf([a, field.square(y)].map((each) => der.octetString(field.toBytes(each)))),
      der.octetString(Uint8Array.of(2, ...bigIntToBytes(0n, 128))),
      der.integer(order),
      der.integer(1),
    );
  };
}

export function keyOnCurve(parameters: Uint8Array): Uint8Array {
  const algorithm = der.sequence(der.oid('1.2.840.10045.2.1'), parameters);
  return der.sequence(algorithm, der.bitString(Uint8Array.of(2, 0, ...randomBytes(127))));
}

/** A valid curve of the largest size: y² = x³ + x has p + 1 = 4n points when p is 3 mod 4. It needs `allowWeak`. */
export function largestCurve(): ECParameterSpec {
  const order = 2n ** 1021n + 28869n;
  const p = 4n * order - 1n;
  const field = primeField(p);
  // x(2P) = (x² − 1)² / 4(x³ + x). Two doublings of the point whose x is 2 clear the cofactor.
  const double = (x: bigint): bigint => {
    const [above, below] = [(x * x - 1n) ** 2n, 4n * (x ** 3n + x)].map((each) => field.fromBigInt(each % p));
    return bytesToBigInt(field.toBytes(field.multiply(above, field.invert(below))));
  };
  const generator = Uint8Array.of(2, ...bigIntToBytes(double(double(2n)), 128));
  return new ECParameterSpec({ p, a: 1n, b: 0n, generator, order, cofactor: 4n }, { allowWeak: true });
}

/** Verifying needs no factors, so any odd number will do for a modulus. */
export function rsaKey(bits: number, exponentBits: number): Uint8Array {
  const modulus = bytesToBigInt(randomBytes(bits / 8)) | (1n << BigInt(bits - 1)) | 1n;
  return new RSAPublicKey(modulus, (1n << BigInt(exponentBits)) - 1n).getEncoded();
}
