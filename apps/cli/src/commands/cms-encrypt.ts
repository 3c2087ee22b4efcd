import { type CertificateRecipient, type ContentCipherName, encryptStream, type Recipient } from '@anycurve/cms';
import type { Certificate } from '@anycurve/x509';
import { leavesOf } from '../certificates/chains.ts';
import { certificatesOf } from '../load/items.ts';
import { loadChainItems } from '../load/leaf.ts';
import { loadSharedKey, type SharedKeyOptions } from '../load/shared-key.ts';
import { readWithProgress } from '../messages/content.ts';
import { blaming, UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';

interface Options extends SharedKeyOptions {
  to?: string[];
  outPassword?: string;
  cipher?: string;
  cbc?: boolean;
  keyId?: boolean;
  pem?: boolean;
  out: string;
}

/** The sources of a certificate that a password or a PIN may guard. */
const PROTECTED_FORMATS = ['PKCS#12', 'JKS', 'PKCS#11'];

/** `anycurve cms encrypt FILE` */
export async function run(shell: Shell, options: Options, file: string): Promise<void> {
  const { pem, out } = options;
  const contentLength = await shell.inputs.measure(file);
  await shell.outputs.check(out);
  const recipients = await recipientsOf(shell, options);
  const cipher = (options.cbc ? 'AES-256-CBC' : options.cipher?.toUpperCase()) as ContentCipherName | undefined;
  const content = readWithProgress(shell, 'Encrypting', file);
  await shell.outputs.stream({ path: out, isText: pem }, async (write) => {
    for await (const chunk of encryptStream(content, { recipients, cipher, contentLength, pem })) await write(chunk);
  });
}

async function recipientsOf(shell: Shell, options: Options): Promise<Recipient[]> {
  const recipients: Recipient[] = [];
  let isPasswordOfUse = false;
  for (const source of options.to ?? []) {
    const items = await loadChainItems(shell, source);
    isPasswordOfUse ||= items.some(({ format }) => PROTECTED_FORMATS.includes(format));
    recipients.push(await recipientAmong(shell, inputName(source), certificatesOf(items), options));
  }
  const { secretKey, keyIdentifier } = await loadSharedKey(shell, options);
  if (secretKey && !keyIdentifier) throw new UsageError('a shared key needs a name: give --secret-key-id HEX');
  if (secretKey && keyIdentifier) recipients.push({ secretKey, keyIdentifier });
  const isSaid = recipients.length > 0 || options.outPassword !== undefined;
  if (isSaid && shell.options.password !== undefined && !isPasswordOfUse) {
    throw new UsageError('--password opens input files, and none needs it: add a password with --out-password');
  }
  if (options.outPassword !== undefined)
    recipients.push({ password: await shell.passwords.choose(options.outPassword) });
  if (isSaid) return recipients;
  // With no file to open, --password can mean only one thing.
  const password = await shell.passwords.read('--password', shell.options.password);
  if (password === undefined) throw new UsageError('say who may decrypt: --to CERT, or --out-password SOURCE');
  return [{ password }];
}

/** Of a chain it takes the leaf: a CA must not be able to read the message. */
async function recipientAmong(
  shell: Shell,
  name: string,
  chain: Certificate[],
  { keyId }: Options,
): Promise<CertificateRecipient> {
  const leaves = leavesOf(chain);
  if (leaves.length !== 1)
    throw new UsageError(`${name}: it holds several recipients: give each with a --to of its own`);
  const [certificate] = leaves;
  await blaming(name, () => certificate.publicKey);
  if (certificate.notAfter < new Date()) shell.note(`anycurve: ${name}: the certificate has expired`);
  return { certificate, identifyBy: keyId ? 'subjectKeyIdentifier' : undefined };
}
