import { messageOf } from '@anycurve/internal/arguments';
import type { Card, Fact } from '../protocol.ts';
import { capitalised } from '../wording.ts';
import { type Child, element } from './dom.ts';

/** Draws a card with its title. */
export function drawCard(card: Card): HTMLElement {
  return element('article.panel', element('h3', card.title), ...drawContents(card));
}

/** Draws all of a card but its title. */
export function drawContents({ verdict, summary, facts }: Card): Child[] {
  const rows = facts.filter(({ lines }) => lines.length > 0).map(drawFact);
  return [
    verdict && element(`p.verdict.${verdict.tone}`, verdict.text),
    summary !== undefined && element('p', summary),
    rows.length > 0 && element('dl', ...rows),
  ];
}

/** Draws an error, for a status line. */
export function drawFailure(error: unknown): HTMLElement {
  return element('span.bad', capitalised(messageOf(error)));
}

function drawFact({ label, lines, note, isCode }: Fact): HTMLElement {
  const values = lines.map((line) => element(isCode ? 'div.code' : 'div', line));
  return element(
    'div',
    element('dt', label),
    element('dd', ...values, note !== undefined && element('div.note', note)),
  );
}
