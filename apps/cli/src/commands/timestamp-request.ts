import { createTimestampRequest, httpAuthority, requestTimestamp } from '@anycurve/cms';
import { hashName } from '../keys/schemes.ts';
import { digestFile } from '../messages/content.ts';
import { blaming } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';

interface Options {
  url?: string;
  hash?: string;
  policy?: string;
  allowLegacy?: boolean;
  out?: string;
}

/** `anycurve timestamp request FILE` */
export async function run(shell: Shell, options: Options, file: string): Promise<void> {
  const { url, hash = 'SHA-256', policy, allowLegacy, out } = options;
  await shell.outputs.check(out);
  const authority = url === undefined ? undefined : await blaming('--url', () => httpAuthority(url, { fetch }));
  const request = createTimestampRequest(await digestFile(shell, file, hashName(hash)), { policy, allowLegacy });
  const { der } = authority ? await blaming('--url', () => requestTimestamp(request, authority)) : request;
  await shell.outputs.write({ path: out, data: der });
}
