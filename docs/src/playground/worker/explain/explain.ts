import { type Certificate, type Item, PasswordError, readItems } from '@anycurve/x509';
import type { Card, Subject } from '../../protocol.ts';
import { count } from '../../wording.ts';
import { fact } from '../facts.ts';
import { curveCard } from './curve.ts';
import { explainCurveText } from './curve-text.ts';
import { privateKeyCard, publicKeyCard } from './key.ts';
import { pathCards } from './path.ts';
import { certificateCard, crlCard, requestCard } from './signed.ts';

const MAX_CARDS = 200;

/** Explains everything in a file or a pasted text. Weak curves are read, so that their weakness can be shown. */
export function explain({ contents, password, keyPassword }: Subject): Card[] {
  const curve = explainCurveText(contents);
  if (curve) return [curve];

  const skipped: Card[] = [];
  const items = readItems(contents, {
    password: () => password || undefined,
    keyPassword: keyPassword || undefined,
    allowWeak: true,
    onSkip({ error }) {
      // The page asks for a key's own password when it sees this error.
      if (error instanceof PasswordError) throw error;
      skipped.push({ title: 'Not read', facts: [fact('Cause', error.message)] });
    },
  });
  return [...itemCards(items), ...skipped.slice(0, MAX_CARDS)];
}

/** Explains keys, certificates and the like, and the paths among them. */
export function itemCards(items: readonly Item[]): Card[] {
  const certificates = items.flatMap((item) => (item.type === 'certificate' ? [item.certificate] : []));
  const cards = items.slice(0, MAX_CARDS).map((item): Card => {
    const card = itemCard(item, certificates);
    const origin = fact('Read from', `${item.format}${item.encrypted ? ', encrypted' : ''}`);
    return { ...card, facts: [...card.facts, fact('Alias', item.alias), origin] };
  });
  const rest = { title: `${count(items.length - cards.length, 'more item')} not shown`, facts: [] };
  return [...pathCards(certificates), ...cards, ...(items.length > cards.length ? [rest] : [])];
}

function itemCard(item: Item, certificates: Certificate[]): Card {
  switch (item.type) {
    case 'certificate':
      return certificateCard(item.certificate);
    case 'request':
      return requestCard(item.request);
    case 'crl':
      return crlCard(item.crl);
    case 'parameters':
      return curveCard(item.parameters);
    case 'publicKey':
      return publicKeyCard(item.key);
    case 'privateKey':
      return privateKeyCard(item.key, certificates);
  }
}
