import { toHex } from '@anycurve/internal/bytes';
import {
  DSAPublicKey,
  ECParameterSpec,
  ECPublicKey,
  MessageDigest,
  type PublicKey,
  RawPublicKey,
  RSAPublicKey,
} from '@anycurve/spi';
import type { Curve } from '../load/curve.ts';
import { explain } from '../shell/errors.ts';
import { curveFields, type CurveReport, describeCurve } from './curve.ts';
import { type Field, wrapHex } from './layout.ts';

/** A public key as `--json` shows it. */
export interface KeyReport {
  algorithm: string;
  description: string;
  bits: number | null;
  /** The point, the raw bytes or the modulus, in hex. */
  value: string | null;
  exponent?: string;
  curve?: CurveReport;
  /** The SHA-256 of its SubjectPublicKeyInfo, by which a key can be matched with its certificate. */
  sha256: string;
}

/** Describes a public key. */
export function describeKey(key: PublicKey): KeyReport {
  const [algorithm, params] = [key.getAlgorithm(), key.getParams()];
  const sha256 = toHex(MessageDigest.getInstance('SHA-256').digest(key.getEncoded()));
  if (key instanceof RSAPublicKey) {
    const bits = key.getKeysize();
    const description = `${algorithm}, ${bits} bits${params ? ` (${params})` : ''}`;
    const [value, exponent] = [key.getModulus().toString(16), String(key.getPublicExponent())];
    return { algorithm, description, bits, value, exponent, sha256 };
  }
  if (key instanceof DSAPublicKey) {
    const bits = key.getParams()?.getP().toString(2).length ?? null;
    const description = `DSA, ${params ?? "with its issuer's parameters"}`;
    return { algorithm, description, bits, value: key.getY().toString(16), sha256 };
  }
  const value = key instanceof ECPublicKey || key instanceof RawPublicKey ? toHex(key.getRawBytes()) : null;
  if (algorithm === 'ML-KEM' || algorithm === 'ML-DSA')
    return { algorithm, description: String(params), bits: null, value, sha256 };
  const curve = describeCurve(params as Curve);
  const description = params instanceof ECParameterSpec ? `EC, ${params}` : String(params);
  return { algorithm, description, bits: curve.bits, value, curve, sha256 };
}

/** The key of a certificate or request, or why it cannot be read. */
export interface HeldKeyReport {
  publicKey: KeyReport | null;
  publicKeyProblem?: string;
}

/** Describes the key of a certificate or request. An unknown algorithm does not hide the rest of it. */
export function describeHeldKey(holder: { readonly publicKey: PublicKey }): HeldKeyReport {
  try {
    return { publicKey: describeKey(holder.publicKey) };
  } catch (error) {
    return { publicKey: null, publicKeyProblem: explain(error) };
  }
}

/** The lines that name a key. A curve without a name is shown in full. */
export function keyFields({ publicKey, publicKeyProblem }: HeldKeyReport): Field[] {
  if (!publicKey) return [['Key', publicKeyProblem ?? 'its public half is not known']];
  const { description, curve, sha256 } = publicKey;
  const details: Field[] = curve && !curve.name ? curveFields(curve).slice(1) : [['Weak', curve?.weakness]];
  return [['Key', description], ...details, ['Key SHA-256', sha256]];
}

/** The lines that show a key's public numbers. */
export function keyValueFields(key: KeyReport | null): Field[] {
  return [
    [key?.exponent ? 'Modulus' : 'Public value', wrapHex(key?.value ?? '')],
    ['Exponent', key?.exponent],
  ];
}
