import { CMS_LIMITS, Timestamp, TimestampRequest, type VerifiedTimestamp, verifyTimestamp } from '@anycurve/cms';
import { printable } from '@anycurve/internal/text';
import { loadTrust, type TrustFlags } from '../load/trust.ts';
import { digestFile } from '../messages/content.ts';
import { formatTimestamp, refuse, timestampJson, UNVOUCHED } from '../messages/verdict.ts';
import { blaming, UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';
import { formatJson } from '../shell/text.ts';

interface Options extends TrustFlags {
  content?: string;
  request?: string;
  at?: Date;
  json?: boolean;
}

/** `anycurve timestamp verify FILE` */
export async function run(shell: Shell, options: Options, file: string): Promise<void> {
  const name = inputName(file);
  const verified = await verify(shell, options, file).catch((cause: unknown) =>
    refuse(shell, name, cause, options.json ? {} : undefined),
  );
  await shell.outputs.print(
    options.json
      ? formatJson({ version: 1, valid: true, ...timestampJson(verified), error: null })
      : `${printable(name)}: OK${options.chain ? '' : UNVOUCHED}\n${formatTimestamp(verified)}`,
  );
}

async function verify(shell: Shell, options: Options, file: string): Promise<VerifiedTimestamp> {
  const { content, request, at: time } = options;
  if ((content ?? request) === undefined) throw new UsageError('say what must have been stamped, with --content FILE');
  const trust = await loadTrust(shell, options);
  const encoded = await shell.inputs.read(file, CMS_LIMITS.structureBytes);
  const stamp = Timestamp.parse(encoded, { allowWeak: trust.allowWeak });
  return verifyTimestamp(stamp, {
    ...trust,
    time,
    request: request === undefined ? undefined : await loadRequest(shell, request),
    content: content === undefined ? undefined : await digestFile(shell, content, stamp.imprint.hash),
  });
}

async function loadRequest(shell: Shell, file: string): Promise<TimestampRequest> {
  const encoded = await shell.inputs.read(file, CMS_LIMITS.timestampBytes);
  return blaming(inputName(file), () => TimestampRequest.parse(encoded));
}
