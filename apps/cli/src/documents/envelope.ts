import type { Envelope, RecipientInfo } from '@anycurve/cms';
import { toHex } from '@anycurve/internal/bytes';
import { count } from '../shell/text.ts';
import { type Document, sectionsFor } from './document.ts';
import { describeAttributes, describeIdentifier, identifierFields, listNames, named } from './names.ts';

const OPENED_BY: Record<RecipientInfo['type'], string> = {
  keyTransport: 'an RSA key',
  keyAgreement: 'a key on a curve',
  sharedKey: 'a shared key',
  password: 'a password',
  other: 'a key of another kind',
};

/** Explains an encrypted message. */
export function describeEnvelope(envelope: Envelope): Document {
  const { type, format, cipher, encryptedLength } = envelope;
  const json = {
    type,
    format,
    contentType: named(envelope.contentType),
    cipher,
    encryptedLength: encryptedLength ?? null,
    recipients: envelope.recipients.map((recipient) => ({
      type: recipient.type,
      algorithm: recipient.algorithm,
      ...describeIdentifier(recipient.identifier),
      ...(recipient.keyIdentifier && { keyIdentifier: toHex(recipient.keyIdentifier) }),
      unsupported: recipient.unsupported ?? null,
    })),
    authenticatedAttributes: describeAttributes(envelope.authenticatedAttributes),
    unprotectedAttributes: describeAttributes(envelope.unprotectedAttributes),
  };
  const size = encryptedLength === undefined ? 'detached' : `${count(encryptedLength, 'byte')} encrypted`;
  return {
    noun: 'an encrypted message',
    summary: 'Each of its recipients can decrypt it. It does not say who sent it.',
    json,
    sections: [
      {
        title: `Encrypted message (${type}, ${format})`,
        fields: [
          ['Content', `${listNames(json.contentType)}, ${size}`],
          ['Cipher', cipher.endsWith('CBC') ? `${cipher}, which does not show changes` : cipher],
          ['Authenticated', listNames(...json.authenticatedAttributes)],
          ['Unprotected', listNames(...json.unprotectedAttributes)],
        ],
      },
      ...sectionsFor('Recipient', json.recipients, (recipient) => [
        ['Opens with', OPENED_BY[recipient.type]],
        ...identifierFields(recipient),
        ['Algorithm', recipient.algorithm],
        ['Cannot decrypt', recipient.unsupported],
      ]),
    ],
  };
}
