import { toHex } from '../bytes.ts';
import { Certificate } from '../certificate.ts';
import { X509Error } from '../errors.ts';
import type { Name } from '../names/name.ts';

/** A set of certificates, indexed by subject. Keep one for roots that serve many calls of `verifyChain`. */
export class CertificatePool implements Iterable<Certificate> {
  readonly #bySubject = new Map<string, Certificate[]>();
  readonly #byEnding = new Map<string, Certificate[]>();
  readonly #all: Certificate[] = [];

  /** Makes a set of the given certificates. */
  constructor(certificates: Iterable<Certificate> = []) {
    for (const certificate of certificates) this.add(certificate);
  }

  /** The number of certificates. */
  get size(): number {
    return this.#all.length;
  }

  /** Adds a certificate, unless the set holds one with the same encoding. */
  add(certificate: Certificate): this {
    if (!(certificate instanceof Certificate)) {
      throw new X509Error('INVALID_ARGUMENT', 'expected a Certificate: read files with Certificate.parseAll');
    }
    if (this.has(certificate)) return this;
    append(this.#bySubject, certificate.subject.matchKey, certificate);
    append(this.#byEnding, ending(certificate), certificate);
    this.#all.push(certificate);
    return this;
  }

  /** Tells whether the set holds a certificate with the same encoding. */
  has(certificate: Certificate): boolean {
    return this.#byEnding.get(ending(certificate))?.some((each) => each.equals(certificate)) ?? false;
  }

  /** Gives the certificates that have this subject. */
  withSubject(subject: Name): readonly Certificate[] {
    return this.#bySubject.get(subject.matchKey) ?? [];
  }

  /** Gives the certificates in the order in which they were added. */
  [Symbol.iterator](): Iterator<Certificate> {
    return this.#all.values();
  }
}

/** The end of a signature tells honest certificates apart. */
function ending({ der }: Certificate): string {
  return toHex(der.subarray(-8));
}

/** Adds a value to the list under a key. */
export function append<Key, Value>(map: Map<Key, Value[]>, key: Key, value: Value): void {
  const list = map.get(key);
  if (list) list.push(value);
  else map.set(key, [value]);
}
