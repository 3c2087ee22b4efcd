import { Certificate } from '@anycurve/x509';
import type { Card, Fact } from '../../protocol.ts';
import { count } from '../../wording.ts';
import { digits, fact } from '../facts.ts';
import type { Cursor } from './cursor.ts';
import { describeClientHello, describeEncryptedExtensions, describeServerHello } from './hellos.ts';
import { alertName, groupName, HandshakeType, schemeName } from './names.ts';

const DESCRIBERS: Record<number, (body: Cursor, isTls13: boolean) => Card> = {
  [HandshakeType.clientHello]: describeClientHello,
  [HandshakeType.serverHello]: describeServerHello,
  [HandshakeType.encryptedExtensions]: describeEncryptedExtensions,
  [HandshakeType.certificate]: describeCertificate,
  [HandshakeType.serverKeyExchange]: describeServerKeyExchange,
  [HandshakeType.certificateRequest]: () => ({
    title: 'CertificateRequest',
    summary: 'The server wants the client to prove who it is too.',
    facts: [],
  }),
  [HandshakeType.serverHelloDone]: () => ({ title: 'ServerHelloDone', summary: "It is the client's turn.", facts: [] }),
  [HandshakeType.certificateVerify]: (body) => ({
    title: 'CertificateVerify',
    summary: "A signature over the handshake so far, which proves that the sender has the certificate's key.",
    facts: signatureFacts(body),
  }),
  [HandshakeType.clientKeyExchange]: (body) => ({
    title: 'ClientKeyExchange',
    summary: "The client's half of the key exchange. Both ends can now derive keys.",
    facts: [digits('Public key', body.vector(1).bytes())],
  }),
  [HandshakeType.finished]: (body) => ({
    title: 'Finished',
    summary: 'A MAC over the whole handshake. It only matches if both ends saw the same messages.',
    facts: [digits('Verify data', body.bytes())],
  }),
  [HandshakeType.newSessionTicket]: (body) => ({
    title: 'NewSessionTicket',
    summary: 'With this, the next connection can skip the certificate and the signature.',
    facts: [fact('Lifetime', count(body.number(4), 'second'))],
  }),
};

/** Explains a handshake message. */
export function describeHandshake(type: number, body: Cursor, isTls13: boolean): Card {
  return DESCRIBERS[type]?.(body, isTls13) ?? { title: `Handshake message ${type}`, facts: [] };
}

/** Explains an alert. */
export function describeAlert([, description]: Uint8Array): Card {
  const summary =
    description === 0
      ? 'The sender has no more to say. Without this, a connection that was cut would look complete.'
      : 'The sender gives up, and says why.';
  return { title: `Alert: ${alertName(description)}`, summary, facts: [] };
}

/** Explains a ChangeCipherSpec. */
export function describeCipherChange(isTls13: boolean): Card {
  const summary = isTls13
    ? 'It means nothing in TLS 1.3, and is sent so that old firewalls let the connection pass.'
    : 'Everything that this end sends from here on is encrypted.';
  return { title: 'ChangeCipherSpec', summary, facts: [] };
}

/** Shows application data. */
export function describeData(data: Uint8Array): Card {
  const lines = new TextDecoder().decode(data).split('\r\n').filter(Boolean);
  return {
    title: 'Application data',
    summary: "The application's own bytes: here, HTTP.",
    facts: [{ label: 'Text', lines, isCode: true }],
  };
}

/** RFC 8446 §4.4.2 and RFC 5246 §7.4.2. */
function describeCertificate(body: Cursor, isTls13: boolean): Card {
  if (isTls13) body.vector(1); // The request's context.
  const chain = body.vector(3).each((list) => {
    const certificate = Certificate.fromDer(list.vector(3).bytes());
    if (isTls13) list.vector(2); // The entry's extensions.
    return certificate;
  });
  return {
    title: 'Certificate',
    summary: 'Who the sender claims to be. The receiver looks for a path from it to a root that it trusts.',
    facts: chain.flatMap(({ subject, issuer }) => [fact('Subject', `${subject}`), fact('Issuer', `${issuer}`)]),
  };
}

/** RFC 8422 §5.4. */
function describeServerKeyExchange(body: Cursor): Card {
  body.number(1); // The curve is given by name.
  const share = [fact('Group', groupName(body.number(2))), digits('Public key', body.vector(1).bytes())];
  return {
    title: 'ServerKeyExchange',
    summary: "The server's half of the key exchange, signed with its certificate's key.",
    facts: [...share, ...signatureFacts(body)],
  };
}

function signatureFacts(body: Cursor): Fact[] {
  return [fact('Scheme', schemeName(body.number(2))), digits('Signature', body.vector(2).bytes())];
}
