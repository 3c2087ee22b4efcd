import { createSignedDataStream, httpAuthority, type Signer } from '@anycurve/cms';
import { hashName } from '../keys/schemes.ts';
import { loadCredential } from '../load/keys.ts';
import { readWithProgress } from '../messages/content.ts';
import { blaming } from '../shell/errors.ts';
import type { Shell } from '../shell/shell.ts';
import { formatTime } from '../shell/text.ts';

interface Options {
  key: string;
  cert?: string;
  detached?: boolean;
  timestamp?: string;
  hash?: string;
  pss?: boolean;
  keyId?: boolean;
  allowLegacy?: boolean;
  pem?: boolean;
  out?: string;
}

/** `anycurve cms sign FILE` */
export async function run(shell: Shell, options: Options, file: string): Promise<void> {
  const { detached, pem, out } = options;
  const isRegularFile = (await shell.inputs.measure(file)) !== undefined;
  await shell.outputs.check(out);
  const signer = await loadSigner(shell, options);
  // A large file is read twice, so that the message can be DER. A pipe cannot be.
  const open = (): AsyncIterable<Uint8Array> => readWithProgress(shell, 'Signing', file);
  const message = createSignedDataStream(isRegularFile ? open : open(), signer, { detached, pem });
  await shell.outputs.stream({ path: out, isText: pem }, async (write) => {
    for await (const chunk of message) await write(chunk);
  });
  const { notAfter } = signer.certificate;
  if (notAfter < new Date()) shell.note(`anycurve: the certificate expired at ${formatTime(notAfter)}`);
}

async function loadSigner(shell: Shell, options: Options): Promise<Signer> {
  const { timestamp: url, pss, allowLegacy } = options;
  const timestamp = url === undefined ? undefined : await blaming('--timestamp', () => httpAuthority(url, { fetch }));
  const hash = options.hash === undefined ? undefined : hashName(options.hash);
  const credential = await loadCredential(shell, options.cert ?? options.key, options.key, '--key');
  const [certificate, ...chain] = credential.chain;
  const identifyBy = options.keyId ? 'subjectKeyIdentifier' : undefined;
  return { signingKey: credential.key, certificate, chain, hash, pss, allowLegacy, identifyBy, timestamp };
}
