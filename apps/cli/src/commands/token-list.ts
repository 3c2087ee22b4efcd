import { printable } from '@anycurve/internal/text';
import type { ObjectInfo, TokenListing } from '@anycurve/pkcs11';
import { type Field, formatFields } from '../describe/layout.ts';
import { onToken } from '../load/token.ts';
import { UsageError } from '../shell/errors.ts';
import { isTokenUri } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';
import { formatJson } from '../shell/text.ts';

const NOUNS: Record<ObjectInfo['type'], string> = {
  private: 'Private key',
  public: 'Public key',
  cert: 'Certificate',
  'secret-key': 'Secret key',
  data: 'Data',
};

/** `anycurve token list [URI]` */
export async function run(
  shell: Shell,
  { login, json }: { login?: boolean; json?: boolean },
  uri: string,
): Promise<void> {
  if (!isTokenUri(uri)) throw new UsageError('the argument must be a pkcs11: URI; name a library with --module');
  const tokens = await onToken(shell, uri, (pkcs11, options) => pkcs11.listTokens(uri, { ...options, login }));
  const text = tokens.map(formatToken).join('\n') || 'No token is present.\n';
  await shell.outputs.print(json ? formatJson({ version: 1, tokens }) : text);
}

function formatToken(token: TokenListing): string {
  const fields: Field[] = [
    ['URI', token.uri],
    ['Device', `${token.manufacturer} ${token.model}, serial number ${token.serial}`],
    ['Warning', token.warning],
    ...token.objects.map(objectField),
    ['Note', token.loggedIn ? undefined : 'private objects are hidden: add --login to see them'],
  ];
  return `Token "${printable(token.label)}"\n${formatFields(fields, '  ')}`;
}

function objectField({ type, label, algorithm, subject, extractable, uri }: ObjectInfo): Field {
  const custody = extractable === undefined ? undefined : extractable ? 'extractable' : 'not extractable';
  return [NOUNS[type], [[`"${label}"`, algorithm, subject, custody].filter(Boolean).join(', '), uri]];
}
