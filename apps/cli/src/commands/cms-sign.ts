import { createSignedDataStream, type Signer } from '@anycurve/cms';
import { readWithProgress } from '../messages/content.ts';
import { loadSigner, type SignerFlags } from '../messages/signer.ts';
import type { Shell } from '../shell/shell.ts';
import { formatTime } from '../shell/text.ts';

interface Options extends SignerFlags {
  detached?: boolean;
  keyId?: boolean;
  pem?: boolean;
  out?: string;
}

/** `anycurve cms sign FILE` */
export async function run(shell: Shell, options: Options, file: string): Promise<void> {
  const { detached, pem, out } = options;
  const isRegularFile = (await shell.inputs.measure(file)) !== undefined;
  await shell.outputs.check(out);
  const identifyBy = options.keyId ? 'subjectKeyIdentifier' : undefined;
  const signer: Signer = { ...(await loadSigner(shell, options)), identifyBy };
  // A large file is read twice, so that the message can be DER. A pipe cannot be.
  const open = (): AsyncIterable<Uint8Array> => readWithProgress(shell, 'Signing', file);
  const message = createSignedDataStream(isRegularFile ? open : open(), signer, { detached, pem });
  await shell.outputs.stream({ path: out, isText: pem }, async (write) => {
    for await (const chunk of message) await write(chunk);
  });
  const { notAfter } = signer.certificate;
  if (notAfter < new Date()) shell.note(`anycurve: the certificate expired at ${formatTime(notAfter)}`);
}
