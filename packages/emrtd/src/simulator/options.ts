import { isBytes } from '@anycurve/internal/arguments';
import { is, type Rules } from '@anycurve/internal/options';
import { PrivateKey, SecureRandom } from '@anycurve/spi';
import type { MrzFields, PacePassword } from '@anycurve/spi/pace';
import { type ActiveAuthenticationHash, TRAILERS } from '../chip/iso9796.ts';
import { checkOptions, invalidArgument } from '../errors.ts';
import { readDg1 } from '../files/details.ts';
import { checkFiles } from '../files/document.ts';
import type { DocumentFiles } from '../files/names.ts';
import { mrzPassword } from '../mrz/input.ts';
import { canPassword, RANDOM, RESPONSE_BYTES } from '../read/options.ts';

/** What a simulated chip is made from. A private key is a `PrivateKey` that is held in memory, or PKCS#8 in DER. */
export interface SimulatedChipOptions {
  /** Its files. It offers the variants of PACE that EF.CardAccess lists, and the protocols that DG14 and DG15 do. */
  files: DocumentFiles;
  /** The MRZ that opens it. By default the one in DG1. */
  mrz?: string | MrzFields;
  /** A card access number that opens it too, by PACE. */
  can?: string;
  /** The key of DG14 and EF.CardSecurity, or several. A chip that lacks the right one behaves as a copy would. */
  chipAuthenticationKey?: PrivateKey | Uint8Array | readonly (PrivateKey | Uint8Array)[];
  /** The key of DG15. Without it the chip refuses to sign. */
  activeAuthenticationKey?: PrivateKey | Uint8Array;
  /** The hash function of that signature. By default SHA-1 for RSA, and for ECDSA the one that DG14 names. */
  activeAuthenticationHash?: ActiveAuthenticationHash;
  /** `PACE` for a chip that has no BAC, and `none` for one that anyone can read. By default BAC is on offer too. */
  access?: 'PACE' | 'none';
  /** The longest response that it announces in EF.ATR/INFO, 256 to 65,536. By default it has no such file. */
  maxResponseBytes?: number;
  /** Makes it give at most this many bytes of a file at a time, however many were asked for. */
  maxReadBytes?: number;
  /** Makes it answer `6Cxx` when it is asked for more than is left of a file. */
  wantsExactLength?: boolean;
  /** The source of nonces and ephemeral keys, if not the platform's. */
  random?: SecureRandom;
}

/** The options, checked and with their defaults. Private keys are PKCS#8. */
export interface ChipSettings extends Pick<
  SimulatedChipOptions,
  'files' | 'access' | 'activeAuthenticationHash' | 'maxResponseBytes'
> {
  passwords: PacePassword[];
  chipKeys: Uint8Array[];
  activeKey: Uint8Array | undefined;
  maxReadBytes: number;
  wantsExactLength: boolean;
  random: SecureRandom;
}

const RULES: Rules<SimulatedChipOptions> = {
  files: is.checkedLater,
  mrz: is.checkedLater,
  can: is.string,
  chipAuthenticationKey: is.checkedLater,
  activeAuthenticationKey: is.checkedLater,
  activeAuthenticationHash: [
    `one of ${Object.keys(TRAILERS).join(', ')}`,
    (value) => Object.hasOwn(TRAILERS, String(value)),
  ],
  access: ['PACE or none', (value) => value === 'PACE' || value === 'none'],
  maxResponseBytes: RESPONSE_BYTES,
  maxReadBytes: ['a whole number from 1', (value) => Number.isInteger(value) && Number(value) > 0],
  wantsExactLength: is.boolean,
  random: RANDOM,
};

function copyFiles(files: DocumentFiles): DocumentFiles {
  checkFiles(files);
  return Object.fromEntries(Object.entries(files).map(([name, bytes]) => [name, bytes && new Uint8Array(bytes)]));
}

function pkcs8Of(key: PrivateKey | Uint8Array): Uint8Array {
  const bytes = key instanceof PrivateKey ? key.getEncoded() : key;
  if (isBytes(bytes)) return new Uint8Array(bytes);
  throw invalidArgument("a chip's key must be a PrivateKey that can be exported, or PKCS#8 in DER");
}

function passwordsOf({ mrz, can, access }: SimulatedChipOptions, { DG1 }: DocumentFiles): PacePassword[] {
  const fields = mrz ?? (DG1 && readDg1(DG1));
  const passwords = [...(fields ? [mrzPassword(fields)] : []), ...(can === undefined ? [] : [canPassword(can)])];
  if (passwords.length > 0 || access === 'none') return passwords;
  throw invalidArgument('a chip needs a password: give DG1, mrz or can');
}

/** Checks the options, and copies what the chip keeps. */
export function chipSettingsOf(options: SimulatedChipOptions): ChipSettings {
  checkOptions('SimulatedChip', options, RULES);
  const { access, activeAuthenticationHash: hash, activeAuthenticationKey, maxResponseBytes } = options;
  const { maxReadBytes = Infinity, wantsExactLength = false, random = new SecureRandom() } = options;
  const files = copyFiles(options.files);
  return {
    files,
    access,
    passwords: passwordsOf(options, files),
    chipKeys: [options.chipAuthenticationKey ?? []].flat().map(pkcs8Of),
    activeKey: activeAuthenticationKey === undefined ? undefined : pkcs8Of(activeAuthenticationKey),
    activeAuthenticationHash: hash,
    maxResponseBytes,
    maxReadBytes,
    wantsExactLength,
    random,
  };
}
