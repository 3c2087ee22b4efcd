import { isOptions, optionsRequirement } from '@anycurve/internal/arguments';
import { IllegalArgumentError, SecureRandom } from '@anycurve/spi';
import { type MrzFields, PacePassword } from '@anycurve/spi/pace';
import { MAX_EXTENDED_RESPONSE, MAX_SHORT_RESPONSE } from '@anycurve/spi/pace/internal';
import { copyChallenge } from '../chip/active-authentication.ts';
import { invalidArgument } from '../errors.ts';
import { DATA_GROUPS, type DataGroupName, type FileName } from '../files/names.ts';
import { mrzPassword } from '../mrz/typed.ts';

/** What a read is doing. A file is reported after each piece of it. */
export type ReadProgress =
  | {
      /** The protocol that is about to run. */
      step: 'PACE' | 'BAC' | 'chip-authentication' | 'active-authentication';
    }
  | {
      /** A piece of a file has arrived. */
      step: 'file';
      /** The file. */
      file: FileName;
      /** How many of its bytes are here. */
      bytesRead: number;
      /** How many it has. */
      size: number;
    };

/** Options of {@link readDocument}. Give `mrz` or `can`. */
export interface ReadOptions {
  /** The machine-readable zone as typed or scanned, or only its document number and its two dates. */
  mrz?: string | MrzFields;
  /** The card access number that is printed on some documents. It needs a chip with PACE. */
  can?: string;
  /** The data groups to read, if the document has them. By default all. DG14 and DG15 come along to check the chip. */
  dataGroups?: readonly DataGroupName[];
  /** Insists on one protocol. By default it is PACE wherever the chip offers it, and else BAC. */
  access?: 'PACE' | 'BAC';
  /** With `false`, the chip is not asked to show that it is genuine, so that a copy can be read too. */
  authenticateChip?: boolean;
  /** Eight bytes for active authentication, from the server that is to check the answer. By default random ones. */
  challenge?: Uint8Array;
  /** The longest response that `transmit` carries, 256 to 65,536. Above the default of 256, files come in larger pieces. */
  maxResponseBytes?: number;
  /** Is called as the read goes on. */
  onProgress?: (progress: ReadProgress) => void;
  /** Ends the read with `ABORTED`, even while `transmit` is pending. */
  signal?: AbortSignal;
  /** The source of nonces and ephemeral keys, if not the platform's. */
  random?: SecureRandom;
}

/** The options, checked and with their defaults. */
export type ReadSettings = Pick<ReadOptions, 'access' | 'challenge' | 'signal'> &
  Required<Pick<ReadOptions, 'dataGroups' | 'authenticateChip' | 'maxResponseBytes' | 'onProgress' | 'random'>> & {
    password: PacePassword;
  };

const requireOptions = /* @__PURE__ */ optionsRequirement(invalidArgument, [
  'access',
  'authenticateChip',
  'can',
  'challenge',
  'dataGroups',
  'maxResponseBytes',
  'mrz',
  'onProgress',
  'random',
  'signal',
]);

/** Refuses an argument that breaks a rule. */
export function demand(isKept: boolean, rule: string): void {
  if (!isKept) throw invalidArgument(rule);
}

/** Refuses a length that no response can have. */
export function demandResponseBytes(bytes: number): void {
  const isInRange = Number.isInteger(bytes) && bytes >= MAX_SHORT_RESPONSE && bytes <= MAX_EXTENDED_RESPONSE;
  demand(isInRange, `maxResponseBytes must be a whole number from ${MAX_SHORT_RESPONSE} to ${MAX_EXTENDED_RESPONSE}`);
}

/** Makes the password of a card access number. People type it in groups, so white space does not count. */
export function canPassword(can: string): PacePassword {
  try {
    return PacePassword.fromCan(typeof can === 'string' ? can.replace(/\s/g, '') : can);
  } catch (cause) {
    throw cause instanceof IllegalArgumentError ? invalidArgument(cause.message) : cause;
  }
}

function passwordOf({ mrz, can, access }: ReadOptions): PacePassword {
  if (mrz !== undefined && can === undefined) return mrzPassword(mrz);
  if (can === undefined || mrz !== undefined) throw invalidArgument('give either mrz or can');
  demand(access !== 'BAC', 'BAC needs the MRZ, and cannot use a CAN');
  return canPassword(can);
}

/** Checks all options before anything is sent. */
export function settingsOf(options: ReadOptions): ReadSettings {
  requireOptions(options);
  const { access, signal, authenticateChip = true, dataGroups = DATA_GROUPS } = options;
  const { maxResponseBytes = MAX_SHORT_RESPONSE, onProgress = () => {}, random = new SecureRandom() } = options;
  demand(access === undefined || access === 'PACE' || access === 'BAC', "access must be 'PACE' or 'BAC'");
  demand(typeof authenticateChip === 'boolean', 'authenticateChip must be true or false');
  demand(
    authenticateChip || options.challenge === undefined,
    'a challenge has no use if the chip is not authenticated',
  );
  demand(
    Array.isArray(dataGroups) && dataGroups.every((name) => DATA_GROUPS.includes(name)),
    "dataGroups must be a list of names from 'DG1' to 'DG16'",
  );
  demandResponseBytes(maxResponseBytes);
  demand(typeof onProgress === 'function', 'onProgress must be a function');
  demand(signal === undefined || (isOptions(signal) && 'aborted' in signal), 'signal must be an AbortSignal');
  demand(random instanceof SecureRandom, 'random must be a SecureRandom');
  const challenge = options.challenge === undefined ? undefined : copyChallenge(options.challenge);
  const password = passwordOf(options);
  return { access, authenticateChip, challenge, dataGroups, maxResponseBytes, onProgress, password, random, signal };
}
