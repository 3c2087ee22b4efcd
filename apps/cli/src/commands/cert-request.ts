import { createCertificateRequestAsync } from '@anycurve/x509';
import { type IssueOptions, signingOptions } from '../issuing/issue.ts';
import { chooseNames } from '../issuing/names.ts';
import { subjectKey, type SubjectKeyOptions } from '../issuing/subject-key.ts';
import type { Shell } from '../shell/shell.ts';

/** `anycurve cert request` */
export async function run(shell: Shell, options: IssueOptions & SubjectKeyOptions): Promise<void> {
  await shell.outputs.check(options.out, options.keyOut);
  const { subject, altNames } = await chooseNames(options);
  const { pair, outputs } = await subjectKey(shell, options);
  const request = await createCertificateRequestAsync({
    ...signingOptions(pair.privateKey, options),
    subject,
    publicKey: pair.publicKey,
    extensions: { subjectAltName: altNames.length > 0 ? altNames : undefined },
  });
  await shell.outputs.write(...outputs, { path: options.out, data: request.toPem() });
}
