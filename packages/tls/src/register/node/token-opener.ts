// @anycurve/pkcs11 is an optional peer, and stands above this package. So it is found at run time, and only here.
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { messageOf } from '@anycurve/internal/arguments';
import type { PrivateKey, PublicKey } from '@anycurve/spi';
import { TlsConfigurationError } from '../../common/errors.ts';

const PACKAGE = '@anycurve/pkcs11';

/** Keys stay open until the thread ends, each with a few sessions on its token. */
const MAX_TOKEN_KEYS = 1024;

/** What we use of the package's `TokenKey`. */
export interface OpenKey {
  readonly privateKey: PrivateKey;
  readonly publicKey: PublicKey | undefined;
}

interface Pkcs11 {
  openKey(uri: string, options: { pin?: string }): Promise<OpenKey>;
}

const openers = new Map<string, TokenOpener>();

/** Opens one key on a token, once for all the connections that name it. */
export class TokenOpener {
  readonly #open: () => Promise<OpenKey>;
  #opening: Promise<OpenKey> | undefined;

  /** Starts at once. A server would otherwise hear of a wrong URI or PIN only through its clients' failures. */
  private constructor(uri: string, pin: string | undefined) {
    const url = locatePackage();
    this.#open = async () => ((await import(url)) as Pkcs11).openKey(uri, { pin });
    this.#current().catch((error: unknown) => {
      process.emitWarning(`a key on a token cannot be opened: ${messageOf(error)}`, { code: 'TLS_TOKEN_KEY' });
    });
  }

  /** Returns the opener for a URI, and for a PIN that counts if the URI has none. */
  static for(uri: string, pin: string | undefined): TokenOpener {
    const name = JSON.stringify([uri, pin]);
    if (!openers.has(name)) {
      if (openers.size === MAX_TOKEN_KEYS)
        throw new TlsConfigurationError(`key cannot name more than ${MAX_TOKEN_KEYS} pkcs11: URIs in one thread`);
      openers.set(name, new TokenOpener(uri, pin));
    }
    return openers.get(name) as TokenOpener;
  }

  /** Does work with the key. If the token was pulled or restarted meanwhile, it opens the key again, once. */
  async use<Result>(work: (key: OpenKey) => Promise<Result>): Promise<Result> {
    const opening = this.#current();
    try {
      return await work(await opening);
    } catch (error) {
      if (!hasCode(error, 'SESSION_LOST')) throw error;
      if (this.#opening === opening) this.#opening = undefined;
      return work(await this.#current());
    }
  }

  /** A failure is tried again by the next handshake, except a wrong PIN: a few more tries would lock the token. */
  #current(): Promise<OpenKey> {
    return (this.#opening ??= this.#open().catch((error: unknown) => {
      if (!hasCode(error, 'PIN_INCORRECT')) this.#opening = undefined;
      throw error;
    }));
  }
}

function locatePackage(): string {
  try {
    return pathToFileURL(createRequire(import.meta.url).resolve(PACKAGE)).href;
  } catch (cause) {
    const message = `key is a pkcs11: URI, which needs the optional package ${PACKAGE}: install it beside @anycurve/tls`;
    throw new TlsConfigurationError(message, { code: 'TLS_UNSUPPORTED_OPTION', cause });
  }
}

function hasCode(error: unknown, code: string): boolean {
  return (error as { code?: unknown } | undefined)?.code === code;
}
