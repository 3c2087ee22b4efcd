import { type CertificateRecipient, type ContentCipherName, encryptStream, type Recipient } from '@anycurve/cms';
import { leavesOf } from '../certificates/chains.ts';
import { certificatesOf, loadEach, withAlias } from '../load/items.ts';
import { loadSharedKey, type SharedKeyOptions } from '../load/shared-key.ts';
import { blaming, UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import { ProgressLine } from '../shell/progress.ts';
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

/** `anycurve cms encrypt FILE` */
export async function run(shell: Shell, options: Options, file: string): Promise<void> {
  const { pem, out } = options;
  const contentLength = await shell.inputs.measure(file);
  await shell.outputs.check(out);
  const recipients = await recipientsOf(shell, options);
  const cipher = (options.cbc ? 'AES-256-CBC' : options.cipher?.toUpperCase()) as ContentCipherName | undefined;
  const content = new ProgressLine(shell.io.stderr).follow('Encrypting', shell.inputs.stream(file), contentLength);
  await shell.outputs.stream({ path: out, isText: pem }, async (write) => {
    for await (const chunk of encryptStream(content, { recipients, cipher, contentLength, pem })) await write(chunk);
  });
}

async function recipientsOf(shell: Shell, options: Options): Promise<Recipient[]> {
  const recipients: Recipient[] = [];
  for (const source of options.to ?? []) recipients.push(await loadRecipient(shell, source, options));
  const { secretKey, keyIdentifier } = await loadSharedKey(shell, options);
  if (secretKey && !keyIdentifier) throw new UsageError('a shared key needs a name: give --secret-key-id HEX');
  if (secretKey && keyIdentifier) recipients.push({ secretKey, keyIdentifier });
  if (options.outPassword !== undefined) {
    return [...recipients, { password: await shell.passwords.choose(options.outPassword) }];
  }
  if (recipients.length > 0) return recipients;
  // With no file to open, --password can mean only one thing.
  const password = await shell.passwords.read('--password', shell.options.password);
  if (password === undefined) throw new UsageError('say who may decrypt: --to CERT, or --out-password SOURCE');
  return [{ password }];
}

/** Of a chain it takes the leaf: a CA must not be able to read the message. */
async function loadRecipient(shell: Shell, source: string, { keyId }: Options): Promise<CertificateRecipient> {
  const name = inputName(source);
  const leaves = leavesOf(certificatesOf(withAlias(shell, source, await loadEach(shell, [source], 'certificate'))));
  if (leaves.length !== 1)
    throw new UsageError(`${name}: it holds several recipients: give each with a --to of its own`);
  const [certificate] = leaves;
  await blaming(name, () => certificate.publicKey);
  if (certificate.notAfter < new Date()) shell.note(`anycurve: ${name}: the certificate has expired`);
  return { certificate, identifyBy: keyId ? 'subjectKeyIdentifier' : undefined };
}
