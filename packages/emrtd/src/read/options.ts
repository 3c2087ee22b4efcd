import { isOptions } from '@anycurve/internal/arguments';
import { is, type Rule, type Rules } from '@anycurve/internal/options';
import { IllegalArgumentError, SecureRandom } from '@anycurve/spi';
import { type MrzFields, PacePassword } from '@anycurve/spi/pace';
import { MAX_EXTENDED_RESPONSE, MAX_SHORT_RESPONSE } from '@anycurve/spi/pace/internal';
import { copyChallenge } from '../chip/active-authentication.ts';
import { checkOptions, invalidArgument } from '../errors.ts';
import { DATA_GROUPS, type DataGroupName, type FileName } from '../files/names.ts';
import { mrzPassword } from '../mrz/input.ts';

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

/** The rule for the length of a response. */
export const RESPONSE_BYTES: Rule = [
  `a whole number from ${MAX_SHORT_RESPONSE} to ${MAX_EXTENDED_RESPONSE}`,
  (value) => Number.isInteger(value) && Number(value) >= MAX_SHORT_RESPONSE && Number(value) <= MAX_EXTENDED_RESPONSE,
];

/** The rule for a source of randomness. */
export const RANDOM: Rule = ['a SecureRandom', (value) => value instanceof SecureRandom];

const RULES: Rules<ReadOptions> = {
  mrz: is.checkedLater,
  can: is.string,
  dataGroups: [
    'an array of names from DG1 to DG16',
    (value) => Array.isArray(value) && value.every((name) => DATA_GROUPS.includes(name)),
  ],
  access: ['PACE or BAC', (value) => value === 'PACE' || value === 'BAC'],
  authenticateChip: is.boolean,
  challenge: is.bytes,
  maxResponseBytes: RESPONSE_BYTES,
  onProgress: is.function,
  signal: [
    'an AbortSignal',
    (value) => isOptions(value) && typeof (value as AbortSignal).addEventListener === 'function',
  ],
  random: RANDOM,
};

/** Makes the password of a card access number. People type it in groups, so white space does not count. */
export function canPassword(can: string): PacePassword {
  try {
    return PacePassword.fromCan(can.replace(/\s/g, ''));
  } catch (cause) {
    throw cause instanceof IllegalArgumentError ? invalidArgument(cause.message) : cause;
  }
}

function passwordOf({ mrz, can, access }: ReadOptions): PacePassword {
  if (mrz !== undefined && can === undefined) return mrzPassword(mrz);
  if (can === undefined || mrz !== undefined) throw invalidArgument('give either mrz or can');
  if (access === 'BAC') throw invalidArgument('BAC needs the MRZ, and cannot use a CAN');
  return canPassword(can);
}

/** Checks all options before anything is sent. */
export function settingsOf(options: ReadOptions): ReadSettings {
  checkOptions('readDocument', options, RULES);
  const { access, signal, authenticateChip = true, dataGroups = DATA_GROUPS } = options;
  const { maxResponseBytes = MAX_SHORT_RESPONSE, onProgress = () => {}, random = new SecureRandom() } = options;
  const challenge = options.challenge && copyChallenge(options.challenge);
  if (challenge && !authenticateChip) throw invalidArgument('a challenge has no use if the chip is not authenticated');
  const password = passwordOf(options);
  return { access, authenticateChip, challenge, dataGroups, maxResponseBytes, onProgress, password, random, signal };
}
