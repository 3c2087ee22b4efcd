import { SignerError, type VerifiedMessage, verifySignedDataStream } from '@anycurve/cms';
import { printable } from '@anycurve/internal/text';
import { loadSignerTrust, type SignerTrustFlags } from '../load/trust.ts';
import { readWithProgress } from '../messages/content.ts';
import { formatSigner, refuse, signerJson, UNVOUCHED } from '../messages/verdict.ts';
import type { Write } from '../shell/drafts.ts';
import { UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import { isStdout } from '../shell/outputs.ts';
import type { Shell } from '../shell/shell.ts';
import { formatJson } from '../shell/text.ts';

interface Options extends SignerTrustFlags {
  content?: string;
  out?: string;
  json?: boolean;
}

type Verified = Omit<VerifiedMessage, 'content'>;

/** `anycurve cms verify FILE` */
export async function run(shell: Shell, options: Options, file: string): Promise<void> {
  const { out, json } = options;
  const name = inputName(file);
  const printsContent = out !== undefined && isStdout(out);
  if (printsContent && json) throw new UsageError('the content and the JSON cannot both go to standard output');
  const { contentType, signers } = await verify(shell, options, file).catch((cause: unknown) => {
    const verdicts = cause instanceof SignerError ? cause.signers.map(signerJson) : [];
    return refuse(shell, name, cause, json ? { contentType: null, signers: verdicts } : undefined);
  });
  const report = json
    ? formatJson({ version: 1, valid: true, contentType, signers: signers.map(signerJson), error: null })
    : `${printable(name)}: OK${options.chain ? '' : UNVOUCHED}\n${signers.map((each) => formatSigner(each)).join('')}`;
  if (printsContent) shell.io.stderr.write(report);
  else await shell.outputs.print(report);
}

async function verify(shell: Shell, options: Options, file: string): Promise<Verified> {
  const { content, out } = options;
  // Neither input may be replaced by the output.
  for (const input of [file, content ?? file]) await shell.inputs.measure(input);
  await shell.outputs.check(out);
  const settings = {
    ...(await loadSignerTrust(shell, options)),
    content: content === undefined ? undefined : readWithProgress(shell, 'Verifying', content),
  };
  const check = (onUnverifiedContent?: Write): Promise<Verified> =>
    verifySignedDataStream(readWithProgress(shell, 'Verifying', file), { ...settings, onUnverifiedContent });
  return out === undefined ? check() : shell.outputs.stream({ path: out, withhold: true }, check);
}
