import { issue, type IssueOptions, loadIssuer } from '../issuing/issue.ts';
import { chooseNames } from '../issuing/names.ts';
import { subjectKey, type SubjectKeyOptions } from '../issuing/subject-key.ts';
import { loadPublicKey } from '../load/keys.ts';
import { UsageError } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';

/** `anycurve cert create` */
export async function run(
  shell: Shell,
  options: IssueOptions & SubjectKeyOptions & { issuer?: string },
): Promise<void> {
  if (options.issuerKey !== undefined && options.issuer === undefined)
    throw new UsageError('--issuer-key needs --issuer');
  await shell.outputs.check(options.out, options.keyOut);
  const names = await chooseNames(options);
  const signer = options.issuer === undefined ? undefined : await loadIssuer(shell, options.issuer, options);
  // A CA needs only the public half of the subject's key.
  if (signer && options.key !== undefined) {
    return issue(shell, options, { names, publicKey: await loadPublicKey(shell, options.key), signer });
  }
  const { pair, outputs } = await subjectKey(shell, options);
  const order = { names, publicKey: pair.publicKey, signer: signer ?? { key: pair.privateKey, chain: [] } };
  await issue(shell, options, order, outputs);
}
