import { connect, type Socket } from 'node:net';
import { quote } from '@anycurve/internal/text';
import type { Address } from './address.ts';
import { Dialogue, StartTlsError } from './dialogue.ts';

/** A protocol that begins in plain text. */
export type PlainProtocol = keyof typeof PROTOCOLS;

const PROTOCOLS = { smtp, imap, postgres };

/** An address stands in for a name (RFC 5321 §4.1.4). This one tells nothing about the machine. */
const EHLO = 'EHLO [127.0.0.1]\r\n';
const IMAP_TAG = 'tls';
/** PostgreSQL's SSLRequest: its own length, then the code 1234, 5679. */
const SSL_REQUEST = Uint8Array.of(0, 0, 0, 8, 0x04, 0xd2, 0x16, 0x2f);

/** Connects, and gives the connection once the server is ready for a handshake. There is no going on without TLS. */
export async function startTls(protocol: PlainProtocol, address: Address, seconds: number): Promise<Socket> {
  const socket = connect({ ...address, noDelay: true });
  const late = `the server did not agree to TLS within ${seconds} s: the port may not speak ${protocol} in plain text`;
  const timer = setTimeout(() => socket.destroy(new StartTlsError(late)), seconds * 1000);
  const chunks = socket.iterator({ destroyOnReturn: false });
  try {
    await negotiate(protocol, new Dialogue(chunks, (message) => socket.write(message)));
    await chunks.return?.();
    return socket;
  } catch (error) {
    socket.destroy();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

/**
 * Asks for TLS. A server says nothing between its consent and our ClientHello, so whatever is there was injected.
 * What arrives later is read as TLS records, and fails the handshake.
 */
export async function negotiate(protocol: PlainProtocol, dialogue: Dialogue): Promise<void> {
  await PROTOCOLS[protocol](dialogue);
  if (dialogue.hasUnread) {
    throw new StartTlsError('data came before the handshake, and may have been injected by someone on the way');
  }
}

function unexpected(wanted: string, line: string): StartTlsError {
  return new StartTlsError(`the server sent ${quote(line)} instead of ${wanted}`);
}

/** RFC 3207 §4. */
async function smtp(dialogue: Dialogue): Promise<void> {
  await smtpReply(dialogue, '220', 'an SMTP greeting');
  dialogue.send(EHLO);
  const [, ...extensions] = await smtpReply(dialogue, '250', 'its extensions');
  if (!extensions.some((each) => /^STARTTLS *$/i.test(each))) throw new StartTlsError('the server offers no STARTTLS');
  dialogue.send('STARTTLS\r\n');
  await smtpReply(dialogue, '220', 'its consent to STARTTLS');
}

/** Each line of a reply begins with the code, which a hyphen follows in all but the last (RFC 5321 §4.2.1). */
async function smtpReply(dialogue: Dialogue, code: string, wanted: string): Promise<string[]> {
  const texts: string[] = [];
  for (;;) {
    const line = await dialogue.line();
    const [, given, separator, text = ''] = /^(\d{3})(?:([ -])(.*))?$/s.exec(line) ?? [];
    if (given !== code) throw unexpected(wanted, line);
    texts.push(text);
    if (separator !== '-') return texts;
  }
}

/** RFC 3501 §6.2.1. The greeting PREAUTH is refused too: after it, STARTTLS is not allowed. */
async function imap(dialogue: Dialogue): Promise<void> {
  let line = await dialogue.line();
  if (!/^\* OK\b/i.test(line)) throw unexpected('the IMAP greeting "* OK"', line);
  dialogue.send(`${IMAP_TAG} STARTTLS\r\n`);
  do line = await dialogue.line();
  while (/^\* (?!BYE\b)/i.test(line));
  const [tag, status = ''] = line.split(' ');
  if (tag !== IMAP_TAG || status.toUpperCase() !== 'OK') throw unexpected('its consent to STARTTLS', line);
}

/** "SSL Session Encryption" in PostgreSQL's protocol. The text of an error is not shown, as that page advises. */
async function postgres(dialogue: Dialogue): Promise<void> {
  dialogue.send(SSL_REQUEST);
  const answer = await dialogue.character();
  if (answer === 'N') throw new StartTlsError('the server offers no TLS');
  if (answer !== 'S') throw unexpected('the "S" or "N" of PostgreSQL', answer);
}
