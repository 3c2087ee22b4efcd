import type { Finding, PassportResult } from '../protocol.ts';
import { drawCard } from './cards.ts';
import { element } from './dom.ts';

function drawFinding({ tone, label, text }: Finding): HTMLElement {
  return element('div', element(`dt.finding.${tone}`, label), element('dd', text));
}

/** Draws the answers about the data and the chip, every check, and the holder. */
export function drawResult({ answers, findings, holder, portrait }: PassportResult): HTMLElement[] {
  const verdict = element(
    'article.panel',
    element('h3', 'The verdict'),
    ...answers.map(({ tone, text }) => element(`p.verdict.${tone}`, text)),
    findings.length > 0 && element('dl', ...findings.map(drawFinding)),
  );
  if (!holder) return [verdict];
  const card = drawCard(holder);
  if (portrait) {
    const image = Object.assign(element('img.portrait'), { src: portrait, alt: "The holder's portrait" });
    card.querySelector('dl')?.before(image);
  }
  return [verdict, card];
}
