import { endEntityExtensions, type GeneralName, Name } from '@anycurve/x509';
import { blaming, UsageError } from '../shell/errors.ts';

/** The options that name a subject. */
export interface NameOptions {
  subject?: string;
  host?: string[];
  email?: string[];
}

/** Who a certificate is for. */
export interface Names {
  subject: Name;
  altNames: readonly GeneralName[];
}

/** RFC 5280, ub-common-name. */
const MAX_COMMON_NAME = 64;

/** Works out the names from the options. Those of a request fill in what the options leave open. */
export async function chooseNames(options: NameOptions, requested?: Names): Promise<Names> {
  const { subject: text, host: hosts = [], email = [] } = options;
  const hostNames = await blaming('--host', () => endEntityExtensions({ hosts }).subjectAltName ?? []);
  const given = [...hostNames, ...email.map(toEmail)];
  const altNames = given.length > 0 ? given : (requested?.altNames ?? []);
  if (text !== undefined) return { subject: await blaming('--subject', () => parseSubject(text)), altNames };
  if (requested) return { subject: requested.subject, altNames };
  if (given.length === 0) throw new UsageError('say who it is for, with --host, --email or --subject');
  return { subject: Name.from({ CN: String(given[0].value).slice(0, MAX_COMMON_NAME) }), altNames };
}

function toEmail(value: string): GeneralName {
  if (/^[!-?A-~]+@[a-z\d.-]+$/i.test(value)) return { type: 'email', value };
  throw new UsageError(`--email: "${value}" is not an e-mail address in ASCII`);
}

/** Reads RFC 4514, OpenSSL's `/C=US/CN=example`, whose order is the reverse, or a bare common name. */
function parseSubject(text: string): Name {
  if (text !== '' && !text.includes('=')) return Name.from({ CN: text });
  if (!text.startsWith('/')) return Name.parse(text);
  const parts = text.match(/(?:\\.|[^/])+/g) ?? [];
  const escape = (part: string): string => part.replaceAll('\\/', '/').replace(/(?<!\\)[,;"<>]/g, '\\$&');
  return Name.parse(parts.map(escape).reverse().join(','));
}
