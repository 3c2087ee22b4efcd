import type { ECParameterSpec } from '@anycurve/spi';
import type { TlsVersion } from './versions.ts';

/** A curve by name, so that it is only built when it is used, or by its parameters. */
export type Curve = string | ECParameterSpec;

interface GroupNames {
  readonly name: string;
  readonly aliases: readonly string[];
  /** The code point in each version that has one. */
  readonly codes: Partial<Record<TlsVersion, number>>;
}

/** A key exchange group. */
export type Group = GroupNames &
  (
    | { readonly algorithm: 'X25519MLKEM768' }
    | { readonly algorithm: 'X25519' | 'X448' }
    | { readonly algorithm: 'EC'; readonly curve: Curve }
  );

function inBoth(code: number): Group['codes'] {
  return { 'TLSv1.3': code, 'TLSv1.2': code };
}

/** Makes a group that has one code point in both versions. */
export function curveGroup(name: string, code: number, curve: Curve, aliases: string[] = []): Group {
  return { name, aliases, codes: inBoth(code), algorithm: 'EC', curve };
}

/** RFC 8734 gave the curves of RFC 7027 new code points for TLS 1.3. One name enables both. */
function brainpool(name: string, tls12: number, tls13: number): Group {
  return {
    name,
    aliases: [`${name}tls13`],
    codes: { 'TLSv1.3': tls13, 'TLSv1.2': tls12 },
    algorithm: 'EC',
    curve: name,
  };
}

/** Every named group, in the default order of preference. */
export const GROUPS: readonly Group[] = [
  { name: 'X25519MLKEM768', aliases: [], codes: { 'TLSv1.3': 0x11ec }, algorithm: 'X25519MLKEM768' },
  { name: 'X25519', aliases: [], codes: inBoth(29), algorithm: 'X25519' },
  { name: 'X448', aliases: [], codes: inBoth(30), algorithm: 'X448' },
  curveGroup('P-256', 23, 'P-256', ['secp256r1', 'prime256v1']),
  curveGroup('P-384', 24, 'P-384', ['secp384r1']),
  curveGroup('P-521', 25, 'P-521', ['secp521r1']),
  brainpool('brainpoolP256r1', 26, 31),
  brainpool('brainpoolP384r1', 27, 32),
  brainpool('brainpoolP512r1', 28, 33),
];

/** A group, and its code point in the version that is being negotiated. */
export interface NumberedGroup {
  readonly group: Group;
  readonly code: number;
}

/** Returns those of `groups` that exist in `version`. */
export function groupsIn(version: TlsVersion, groups: readonly Group[]): NumberedGroup[] {
  const numbered: NumberedGroup[] = [];
  for (const group of groups) {
    const code = group.codes[version];
    if (code !== undefined) numbered.push({ group, code });
  }
  return numbered;
}

/** Whether `spec` is this curve, generator included. */
export function isCurve(curve: Curve | undefined, spec: ECParameterSpec): boolean {
  return typeof curve === 'string' ? spec.name === curve : (curve?.equals(spec) ?? false);
}

/** Returns the code points that `groups` have in TLS 1.2 for the curve `spec`. */
export function tls12CodesOf(groups: readonly Group[], spec: ECParameterSpec): number[] {
  return groupsIn('TLSv1.2', groups)
    .filter(({ group }) => group.algorithm === 'EC' && isCurve(group.curve, spec))
    .map(({ code }) => code);
}
