import { CmsError, type DecryptMessageOptions, decryptStream } from '@anycurve/cms';
import { loadCredential, loadPrivateKey } from '../load/keys.ts';
import { loadSharedKey, type SharedKeyOptions } from '../load/shared-key.ts';
import { readWithProgress } from '../messages/content.ts';
import { CheckFailedError, explain, UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';

interface Options extends SharedKeyOptions {
  key?: string;
  cert?: string;
  requireAuthenticated?: boolean;
  out: string;
}

/** The refusals that are a verdict on a readable message, and not a fault of usage or format. */
const VERDICTS = ['DECRYPTION_FAILED', 'RECIPIENT_NOT_FOUND', 'NOT_AUTHENTICATED', 'BAD_ATTRIBUTE'];

/** `anycurve cms decrypt FILE` */
export async function run(shell: Shell, options: Options, file: string): Promise<void> {
  const name = inputName(file);
  // The message must not be replaced by its content.
  await shell.inputs.measure(file);
  await shell.outputs.check(options.out);
  const settings = {
    ...(await credentialsOf(shell, options, name)),
    requireAuthenticated: options.requireAuthenticated,
    maxIterations: shell.options.maxIterations,
  };
  const message = readWithProgress(shell, 'Decrypting', file);
  const { authenticated, cipher } = await shell.outputs.stream(
    { path: options.out, secret: true, withhold: true },
    (write) =>
      decryptStream(message, { ...settings, onUnverifiedContent: write }).catch((cause: unknown) => {
        if (!(cause instanceof CmsError)) throw cause;
        throw new (VERDICTS.includes(cause.code) ? CheckFailedError : UsageError)(`${name}: ${explain(cause)}`, {
          cause,
        });
      }),
  );
  if (!authenticated) shell.note(`anycurve: ${name}: its cipher, ${cipher}, does not show whether it was changed`);
}

async function credentialsOf(shell: Shell, options: Options, name: string): Promise<DecryptMessageOptions> {
  const shared = await loadSharedKey(shell, options);
  if (options.cert !== undefined) {
    const { key, chain } = await loadCredential(shell, options.cert, options.key, '--key');
    return { ...shared, privateKey: key, certificate: chain[0] };
  }
  if (options.key !== undefined) return { ...shared, privateKey: await loadPrivateKey(shell, options.key) };
  if (shared.secretKey) return shared;
  const given = await shell.passwords.read('--password', shell.options.password);
  const password = given ?? (await shell.passwords.ask(`Password for ${name}, since no --key was given`));
  if (password === undefined) throw new UsageError('say what to decrypt with: --key KEY, or --password SOURCE');
  return { password };
}
