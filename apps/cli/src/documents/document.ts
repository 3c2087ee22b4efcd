// This folder explains messages, time stamps, OCSP, JARs and the files of passports.
// The playground uses it too, so it imports nothing of Node's.
import type { Certificate, Crl } from '@anycurve/x509';
import type { Field } from '../describe/layout.ts';

/** A titled part of an explanation. */
export interface Section {
  title: string;
  fields: Field[];
}

/** A file that is more than a list of keys and certificates, described for programs and for people. */
export interface Document {
  /** What it is, such as "a signed message". */
  noun: string;
  /** What such a file is for, and what has not been checked. */
  summary: string;
  json: { type: string } & Record<string, unknown>;
  sections: Section[];
  /** What travels in it, and the name of the format for those. */
  carried?: { format: string; certificates: readonly Certificate[]; crls?: readonly Crl[] };
}

/** As many signers, recipients or answers as are shown to people. */
const SHOWN = 50;

/** Makes a numbered section for each of the first entries of a list. */
export function sectionsFor<Entry>(
  title: string,
  entries: readonly Entry[],
  show: (entry: Entry) => Field[],
): Section[] {
  const sections = entries.slice(0, SHOWN).map((entry, index) => ({
    title: entries.length > 1 ? `${title} ${index + 1} of ${entries.length}` : title,
    fields: show(entry),
  }));
  return entries.length > SHOWN
    ? [...sections, { title: `${entries.length - SHOWN} more are not shown`, fields: [] }]
    : sections;
}
