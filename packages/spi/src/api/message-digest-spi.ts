import type { Bytes } from '@anycurve/internal/bytes';
import { UnsupportedOperationError } from '../base/errors.ts';

/** What a provider implements behind `MessageDigest`. */
export abstract class MessageDigestSpi {
  /** The length of a digest in bytes. */
  abstract engineGetDigestLength(): number;

  /** Takes more of the message. */
  abstract engineUpdate(data: Uint8Array): void;

  /** Returns the digest and starts an empty message. */
  abstract engineDigest(): Bytes;

  /** Starts an empty message. */
  abstract engineReset(): void;

  /** Returns an independent engine in the same state. */
  engineClone(): MessageDigestSpi {
    throw new UnsupportedOperationError('this provider cannot clone a digest');
  }
}
