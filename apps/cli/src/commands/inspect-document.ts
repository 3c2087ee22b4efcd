import { readEnvelopeAsync } from '@anycurve/cms';
import { X509_LIMITS } from '@anycurve/x509';
import { describeEnvelope } from '../documents/envelope.ts';
import { type Document, readDocument } from '../documents/index.ts';
import { readWithProgress } from '../messages/content.ts';
import { blaming } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';

export { itemsIn } from '../documents/index.ts';

/** Signed messages and JARs are read whole. */
const MOST_BYTES = 2 ** 30;

/** Reads a file as a document, if it is one. An encrypted message may have any size. */
export async function loadDocument(shell: Shell, source: string): Promise<Document | undefined> {
  const size = (await shell.inputs.measure(source)) ?? 0;
  if (size > X509_LIMITS.fileBytes) {
    const chunks = readWithProgress(shell, 'Reading', source);
    const envelope = await readEnvelopeAsync(chunks).catch(() => undefined);
    if (envelope) return describeEnvelope(envelope);
  }
  const bytes = await shell.inputs.read(source, MOST_BYTES);
  return blaming(inputName(source), () => readDocument(bytes));
}
