import { type Signature, SignatureError } from '@anycurve/spi';
import { feedMessage, type SchemeOptions, verifiersFor } from '../keys/schemes.ts';
import { loadPublicKey } from '../load/keys.ts';
import { blaming, CheckFailedError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';
import { decodeText } from '../shell/text.ts';

interface Options extends SchemeOptions {
  key: string;
  signature: string;
}

const MAX_SIGNATURE_BYTES = 2 ** 16;

/** `anycurve verify FILE` */
export async function run(shell: Shell, options: Options, path: string): Promise<void> {
  const key = await loadPublicKey(shell, options.key);
  const signature = decodeSignature(await shell.inputs.read(options.signature, MAX_SIGNATURE_BYTES));
  const verifiers = verifiersFor(key, options);
  await blaming(inputName(options.key), () => verifiers.forEach((each) => each.initVerify(key)));
  await feedMessage(shell, path, key, verifiers);
  await blaming(inputName(options.signature), () => {
    if (verifiers.some((each) => accepts(each, signature))) return;
    throw new CheckFailedError(`the signature does not match ${inputName(path)} under this key and hash function`);
  });
  await shell.outputs.print('Verified OK\n');
}

/** A signature that is pasted somewhere travels as hex or base64. A binary one is never text of that kind. */
function decodeSignature(contents: Buffer): Buffer {
  const text = decodeText(contents)?.replace(/\s/g, '') ?? '';
  if (/^([\da-f]{2}:?){16,}$/i.test(text)) return Buffer.from(text.replaceAll(':', ''), 'hex');
  return /^[\w+/-]{32,}={0,2}$/.test(text) ? Buffer.from(text, 'base64') : contents;
}

/** Damage to a signature may or may not leave it well-formed, so both count as a check that said no. */
function accepts(verifier: Signature, signature: Uint8Array): boolean {
  try {
    return verifier.verify(signature);
  } catch (cause) {
    throw cause instanceof SignatureError ? new CheckFailedError(cause.message, { cause }) : cause;
  }
}
