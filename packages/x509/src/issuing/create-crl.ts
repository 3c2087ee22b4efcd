import { der } from '@anycurve/der';
import { isOptions } from '@anycurve/internal/arguments';
import { sameBytes } from '@anycurve/internal/bytes';
import { Certificate } from '../certificates/certificate.ts';
import type { CrlEntry } from '../certificates/crl-entries.ts';
import { Crl } from '../certificates/crl.ts';
import { invalidArgument, quote } from '../errors.ts';
import { encodeExtensions } from '../extensions/encode.ts';
import type { ExtensionsInit, RawExtension } from '../extensions/extensions.ts';
import { reasonCode, type RevocationReason } from '../extensions/revocation.ts';
import { WRITERS } from '../extensions/writers.ts';
import { checkOptions, is, type Rules } from '../options.ts';
import { type Draft, sign, signAsync, SIGNING_RULES, type SigningOptions } from '../signing/sign.ts';
import { authorityIdentifier } from './key-identifier.ts';
import { checkPeriod } from './period.ts';

/** A certificate to put on a CRL. The entries of another CRL will do, so a list can be carried forward. */
export interface CrlEntryInit {
  /** Its serial number. */
  serialNumber: bigint;
  /** When it was revoked. By default the CRL's `thisUpdate`. */
  revocationDate?: Date;
  /** Why. It takes the place of the reason among the extensions of an entry that is carried forward. */
  reason?: RevocationReason;
  /** Other extensions of the entry, such as `invalidityDate` and `certificateIssuer`. */
  extensions?: ExtensionsInit | readonly RawExtension[];
}

/** What goes into a CRL. */
export interface CrlInit extends SigningOptions {
  /** The signer's certificate. */
  issuer: Certificate;
  /** When it is issued. By default, now. */
  thisUpdate?: Date;
  /** When the next one is due. */
  nextUpdate: Date;
  /** Its number, which must grow from one CRL to the next. By default `thisUpdate` in milliseconds since 1970. */
  number?: bigint;
  /** The revoked certificates. One that is given as itself is revoked from `thisUpdate`, with no reason. */
  entries?: Iterable<CrlEntryInit | Certificate>;
  /** The extensions. The number and the authority key identifier are added unless they are given. */
  extensions?: ExtensionsInit;
}

const RULES: Rules<CrlInit> = {
  ...SIGNING_RULES,
  issuer: is.checkedLater,
  thisUpdate: is.date,
  nextUpdate: is.date,
  number: is.bigint,
  entries: is.iterable,
  extensions: is.object,
};

const ENTRY_RULES: Rules<CrlEntryInit & Partial<Pick<CrlEntry, 'issuer'>>> = {
  serialNumber: is.checkedLater,
  issuer: is.object,
  revocationDate: is.date,
  reason: is.string,
  extensions: ['an object or an array', isOptions],
};

/**
 * Makes and signs a CRL of version 2.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { Certificate, createCrl, Crl, readPrivateKey } from '@anycurve/x509';
 *
 * const issuer = Certificate.parse(readFileSync('ca.pem'));
 * const signingKey = readPrivateKey(readFileSync('ca.key'));
 * const alice = Certificate.parse(readFileSync('alice.pem'));
 * const earlier = Crl.parse(readFileSync('crl.pem'));
 *
 * // A CRL lists all that is revoked, so the earlier entries are carried forward.
 * const added = { serialNumber: alice.serialNumber, reason: 'keyCompromise' } as const;
 * const nextUpdate = new Date(Date.now() + 7 * 86_400_000);
 * const crl = createCrl({ issuer, signingKey, nextUpdate, entries: [...earlier.entries, added] });
 * console.log(crl.size, crl.find(alice)?.reason); // 2 keyCompromise
 * ```
 * @throws An `X509Error`: `KEY_MISMATCH` if the signing key is not the issuer's, `UNSUPPORTED_ALGORITHM` if the key
 * cannot sign with the hash, or `INVALID_ARGUMENT` for a bad option, such as a certificate of another issuer. An error
 * of the provider that signs passes through.
 */
export function createCrl(init: CrlInit): Crl {
  return sign(draft(init), init);
}

/**
 * Does what {@link createCrl} does, with a key whose provider may be asynchronous.
 *
 * @example
 * ```ts
 * import { readFileSync } from 'node:fs';
 * import { Certificate, createCrlAsync, readPrivateKey } from '@anycurve/x509';
 *
 * const issuer = Certificate.parse(readFileSync('ca.pem'));
 * const signingKey = readPrivateKey(readFileSync('ca.key'));
 * const crl = await createCrlAsync({ issuer, signingKey, nextUpdate: new Date(Date.now() + 7 * 86_400_000) });
 * console.log(crl.size); // 0
 * ```
 * @throws What {@link createCrl} throws.
 */
export async function createCrlAsync(init: CrlInit): Promise<Crl> {
  return signAsync(draft(init), init);
}

function draft(init: CrlInit): Draft<Crl> {
  checkOptions('createCrl', init, RULES);
  const { issuer, thisUpdate = new Date(), nextUpdate, entries = [] } = init;
  if (!(issuer instanceof Certificate)) throw invalidArgument('issuer must be a Certificate');
  checkPeriod({ thisUpdate, nextUpdate });
  const defaults = {
    authorityKeyIdentifier: authorityIdentifier(issuer),
    crlNumber: init.number ?? BigInt(thisUpdate.getTime()),
  };
  return {
    noun: 'the CRL',
    publicKey: issuer.publicKey,
    encode: (algorithm) => {
      const revoked = Array.from(entries, (entry) =>
        encodeEntry(entry instanceof Certificate ? entryFor(entry, issuer) : entry, thisUpdate),
      );
      const extensions = encodeExtensions(init.extensions, defaults);
      return der.sequence(
        der.integer(1),
        algorithm,
        issuer.subject.der,
        der.time(thisUpdate),
        der.time(nextUpdate),
        revoked.length > 0 && der.sequenceOf(revoked),
        extensions && der.explicit(0, extensions),
      );
    },
    parse: Crl.fromDer,
  };
}

/** The serial number of another CA's certificate would revoke the wrong one. */
function entryFor({ issuer, subject, serialNumber }: Certificate, signer: Certificate): CrlEntryInit {
  if (issuer.equals(signer.subject)) return { serialNumber };
  throw invalidArgument(`the certificate ${quote(subject.toString())} is from another issuer than the CRL`);
}

function encodeEntry(entry: CrlEntryInit, thisUpdate: Date): Uint8Array {
  checkOptions('a CRL entry', entry, ENTRY_RULES);
  const { serialNumber, revocationDate, reason, extensions } = entry;
  if (typeof serialNumber !== 'bigint') throw invalidArgument('a CRL entry needs a serialNumber that is a bigint');
  const given = extensions && Symbol.iterator in extensions ? { other: agreeingWith(reason, extensions) } : extensions;
  // RFC 5280 §5.3.1: an unspecified reason is left out.
  const defaults = { reasonCode: reason === 'unspecified' ? undefined : reason };
  return der.sequence(
    der.integer(serialNumber),
    der.time(revocationDate ?? thisUpdate),
    encodeExtensions(given, defaults),
  );
}

/** Drops the old reason of an entry that is carried forward with a new one, as when a hold becomes final. */
function agreeingWith(reason: RevocationReason | undefined, extensions: readonly RawExtension[]): RawExtension[] {
  return [...extensions].filter(
    (each) => !reason || each.oid !== reasonCode.oid || sameBytes(each.der, WRITERS.reasonCode.write(reason)),
  );
}
