import { concat } from '@anycurve/internal/bytes';
import { Feed } from '../container/feed.ts';
import { bytesOf } from '../container/index.ts';
import { lineEndCanonicalizer } from '../container/mime.ts';
import { unwrap } from '../container/unwrap.ts';

/** Takes PEM, base64 or S/MIME off a message. What was binary already is not copied. */
export function withoutWrapping(message: Uint8Array | string): { ber: Uint8Array; cleartext: Uint8Array | undefined } {
  const ber: Uint8Array[] = [];
  const cleartext: Uint8Array[] = [];
  const feed = new Feed((input) =>
    unwrap(input, { format() {}, message: (piece) => ber.push(piece), cleartext: (piece) => cleartext.push(piece) }),
  );
  feed.write(bytesOf(message, 'the message'));
  feed.end();
  return {
    ber: ber.length === 1 ? ber[0] : concat(ber),
    cleartext: cleartext.length > 0 ? concat(cleartext) : undefined,
  };
}

/**
 * Gives what the first part of a multipart/signed mail may have been when it was signed, the likelier first: with CRLF
 * line ends that a mail store has since changed (RFC 8551 §3.1.1), or as it stands.
 */
export function readingsOf(cleartext: Uint8Array): Uint8Array[] {
  const canonical = lineEndCanonicalizer()(cleartext);
  return canonical === cleartext ? [cleartext] : [canonical, cleartext];
}
