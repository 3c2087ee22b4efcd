import { type LimitCheck, limitCheck } from '@anycurve/internal/limits';
import { X509Error } from './errors.ts';

/** The bounds beyond which input is refused with `LIMIT_EXCEEDED`. */
export const X509_LIMITS = {
  /** The bytes of a file, and so of a CRL. */
  fileBytes: 128 * 2 ** 20,
  /** The bytes of a file's items together, apart from its largest CRL. Decoded, they take many times as much. */
  contentBytes: 16 * 2 ** 20,
  /** The bytes of a key store. That is room for 20,000 certificates, or 1,000 keys with the longest chains. */
  storeBytes: 32 * 2 ** 20,
  /** The bytes or characters of a text file. A larger CRL must be in DER. */
  textLength: 64 * 2 ** 20,
  /** The characters of text in which escapes and quotes are undone. Longer text must be plain PEM or base64. */
  pastedLength: 4 * 2 ** 20,
  /** The certificates, keys and other items in one file. */
  items: 20_000,
  /** The keys and curves that are decoded from one file. One that costs more than RSA-4096 counts as several. `maxKeys` overrides it. */
  keys: 1000,
  /** The entries of a CRL. An entry's extensions count too, by their size, but for its reason and invalidity date. */
  crlEntries: 2_000_000,
  /** The bytes of one certificate, request, OCSP message or list of extensions. */
  itemBytes: 2 ** 20,
  /** The questions or answers of one OCSP message. */
  ocspEntries: 1000,
  /** The bytes of a distinguished name. */
  nameBytes: 2 ** 14,
  /** The general names in one list of extensions that cannot be read. With more, the extension counts as damaged. */
  unreadableNames: 64,
  /** The certificates of a path, with its leaf and its root. */
  pathLength: 16,
  /** The signatures that one `verifyChain` checks. */
  signatureChecks: 200,
  /** The bad signatures that one `verifyChain` puts up with. One under a large key, or on a large certificate, counts as several. */
  failedSignatures: 80,
  /** The steps of one `verifyChain`: issuers and CRLs considered, names compared and policies linked. */
  searchSteps: 500_000,
  /**
   * The iterations of one password hash, and of all those of a file that is no key store, over every derived block and
   * every try. A byte under DES, RC2 or RC4 counts as one. `maxIterations` overrides it.
   */
  kdfIterations: 4_000_000,
  /** The iterations of a key store in all: room for 1,000 keys at keytool's 10,000. `maxIterations` overrides it. */
  storeIterations: 11_000_000,
  /** The bytes of a salt. */
  saltBytes: 1024,
  /** The memory that scrypt may ask for. */
  scryptBytes: 2 ** 28,
} as const;

/** Refuses a size or a count above its limit. */
export const checkLimit: LimitCheck = /* @__PURE__ */ limitCheck((message) => new X509Error('LIMIT_EXCEEDED', message));

/** One item is too large. Unlike a limit on a whole file, that does not cost the other items. */
export class ItemLimitError extends X509Error {}

/** As `checkLimit`, for the size of one certificate or of a part of it. */
export const checkItemLimit: LimitCheck = /* @__PURE__ */ limitCheck(
  (message) => new ItemLimitError('LIMIT_EXCEEDED', message),
);

/** An allowance of work that several steps draw on. */
export class Budget {
  readonly #what: string;
  readonly #limit: number;
  #spent = 0;

  constructor(what: string, limit: number) {
    this.#what = what;
    this.#limit = limit;
  }

  /** What has been paid so far. */
  get spent(): number {
    return this.#spent;
  }

  /** Pays for work before it is done, or throws. */
  spend(amount = 1): void {
    this.#spent += amount;
    checkLimit(this.#what, this.#spent, this.#limit);
  }
}
