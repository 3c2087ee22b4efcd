import { PasswordError, X509_LIMITS } from '@anycurve/x509';
import { StoreFile } from '@anycurve/x509/internal';
import { withRemedy } from '../load/file.ts';
import { blaming } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';

/** Lends a key store. If it or `use` turns out to need a password that was not given, the terminal is asked. */
export async function withStore<Result>(
  shell: Shell,
  path: string,
  use: (store: StoreFile) => Result | Promise<Result>,
): Promise<Result> {
  const { allowWeak, maxIterations, maxKeys } = shell.options;
  const contents = await shell.inputs.read(path, X509_LIMITS.fileBytes);
  const given = await shell.passwords.read('--password', shell.options.password);
  const attempt = async (password: string | undefined): Promise<Result> => {
    try {
      const store = new StoreFile(contents, { password, allowWeak, maxIterations, maxKeys });
      shell.defer(() => store.close());
      return await use(store);
    } catch (error) {
      if (!(error instanceof PasswordError) || error.code !== 'PASSWORD_REQUIRED') throw error;
      const typed = password === undefined ? await shell.passwords.ask(`Password for ${inputName(path)}`) : undefined;
      if (typed === undefined) throw withRemedy(shell, error);
      return attempt(typed);
    }
  };
  return blaming(inputName(path), () => attempt(given));
}
