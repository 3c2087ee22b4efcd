import type * as Pkcs11 from '@anycurve/pkcs11';
import type { Item, ItemContent, ItemType } from '@anycurve/x509';
import { blaming, codeOf, UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';

/** Does something with the optional package for tokens, which is loaded here and nowhere else. */
export async function onToken<Result>(
  shell: Shell,
  uri: string,
  work: (pkcs11: typeof Pkcs11, options: Pkcs11.TokenOptions) => Promise<Result>,
): Promise<Result> {
  const pkcs11 = await import('@anycurve/pkcs11').catch((cause: unknown) => {
    if (codeOf(cause) !== 'ERR_MODULE_NOT_FOUND') throw cause;
    throw new UsageError('tokens need the optional package @anycurve/pkcs11: install it beside this one', { cause });
  });
  const given = await shell.passwords.read('--password', shell.options.password);
  const pin = given ?? ((token: Pkcs11.TokenInfo): Promise<string> => askPin(shell, token));
  const module = shell.options.module ?? (shell.io.env.ANYCURVE_PKCS11_MODULE || undefined);
  return blaming(inputName(uri), () => work(pkcs11, { pin, module, allowWeak: shell.options.allowWeak }));
}

/** An empty answer is not sent, for a token counts it as a wrong PIN. One that demands no login is used without. */
async function askPin(shell: Shell, token: Pkcs11.TokenInfo): Promise<string> {
  const pin = await shell.passwords.ask(question(token.loginRequired ? 'PIN' : 'PIN, if any,', token));
  if (pin || !token.loginRequired) return pin ?? '';
  throw new UsageError('the token needs a PIN: give --password SOURCE, or pin-source in the URI');
}

/** Reads the SOURCE of --so-pin, which may be `prompt`. */
export async function officerPin(shell: Shell, source?: string): Promise<Pkcs11.GenerateKeyOptions['soPin']> {
  if (source !== 'prompt') return shell.passwords.read('--so-pin', source);
  return async (token) => {
    const pin = await shell.passwords.ask(question("Security officer's PIN", token));
    if (pin) return pin;
    throw new UsageError('--so-pin prompt got no answer: give pass:TEXT, env:NAME or file:PATH');
  };
}

function question(what: string, { label, warning }: Pkcs11.TokenInfo): string {
  return `${what} for the token "${label}"${warning ? ` (${warning})` : ''}`;
}

/** Keeps a key's token open until the command ends. */
export function holdOpen(shell: Shell, key: Pkcs11.TokenKey): Pkcs11.TokenKey {
  shell.defer(() => key.provider.close());
  return key;
}

/** Reads what a URI names, as if it were a file. A private key comes with its certificates. */
export function loadFromToken(shell: Shell, uri: string, types: readonly ItemType[]): Promise<Item[]> {
  return onToken(shell, uri, async (pkcs11, options) => {
    const asItems = (certificates: Pkcs11.TokenKey['chain']): ItemContent[] =>
      certificates.map((certificate) => ({ type: 'certificate', certificate }));
    const readers: Partial<Record<ItemType, () => Promise<ItemContent[]>>> = {
      async privateKey() {
        const { privateKey, chain } = holdOpen(shell, await pkcs11.openKey(uri, options));
        return [{ type: 'privateKey', key: privateKey }, ...asItems(chain)];
      },
      certificate: async () => asItems(await pkcs11.openCertificates(uri, options)),
      publicKey: async () => [{ type: 'publicKey', key: await pkcs11.openPublicKey(uri, options) }],
    };
    const named = typeNamedBy(uri);
    const contents = (await readers[types.includes(named) ? named : types[0]]?.()) ?? [];
    const wanted = contents.filter(({ type }) => types.includes(type));
    return wanted.map((content) => ({ ...content, format: 'PKCS#11' as Item['format'], encrypted: false }));
  });
}

function typeNamedBy(uri: string): ItemType {
  const type = /^[^?]*[:;]\s*type=(\w+)/i.exec(uri)?.[1];
  if (type === 'cert') return 'certificate';
  return type === 'public' ? 'publicKey' : 'privateKey';
}
