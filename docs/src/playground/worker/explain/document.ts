// The words for messages, time stamps, OCSP and JARs are those of "anycurve inspect".
import { type Document, itemsIn, readDocument } from '../../../../../apps/cli/src/documents/index.ts';
import type { Card, Subject } from '../../protocol.ts';
import { fact } from '../facts.ts';
import { explain, itemCards } from './explain.ts';

/** Explains a document and the certificates in it, or else whatever `explain` finds. */
export async function explainAny(subject: Subject): Promise<Card[]> {
  const document = await readDocument(subject.contents);
  return document ? [...documentCards(document), ...itemCards(itemsIn(document))] : explain(subject);
}

function documentCards({ sections, summary }: Document): Card[] {
  return sections.map(({ title, fields }, index) => ({
    title,
    summary: index === 0 ? summary : undefined,
    facts: fields.map(([label, value]) => fact(label, value ?? undefined)),
  }));
}
