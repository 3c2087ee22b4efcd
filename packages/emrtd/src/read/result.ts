import type { ActiveAuthenticationEvidence } from '../chip/active-authentication.ts';
import type { ChipProof } from '../chip/proof.ts';
import type { DocumentFiles, FileName } from '../files/names.ts';

/** How the chip was opened (Doc 9303-11 §4.2). `none` is for the oldest chips, which anyone can read. */
export type AccessProtocol =
  | {
      /** The kind of protocol. */
      protocol: 'PACE';
      /** The variant, such as `id-PACE-ECDH-GM-AES-CBC-CMAC-128`. */
      variant: string;
      /** The curve or group, such as `brainpoolP256r1` or `a 2048-bit group`. */
      domain: string;
    }
  | {
      /** The kind of protocol. */
      protocol: 'BAC' | 'none';
    };

/** Why a file is not among those that were read. */
export type UnreadReason = 'terminal-authentication' | 'absent' | 'refused';

/** What was read from a chip. Nothing in it is known to be authentic until the files have been verified. */
export interface DocumentReading {
  /** The files, with the bytes that the chip holds. */
  files: DocumentFiles;
  /** The files that were asked for in vain, each with its reason. */
  unread: { [Name in FileName]?: UnreadReason };
  /** How the chip was opened. */
  access: AccessProtocol;
  /** One for each key that the chip showed that it holds. A chip that fails such a check ends the read instead. */
  proofs: ChipProof[];
  /** The challenge and the answer, if active authentication was run. */
  activeAuthentication?: ActiveAuthenticationEvidence;
  /** How often `transmit` was called. */
  exchanges: number;
}
