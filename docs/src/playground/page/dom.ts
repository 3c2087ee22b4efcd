import { printable } from '@anycurve/internal/text';

/** What an element may hold. A string only ever becomes a text node. */
export type Child = Node | string | undefined | false;

/** Replaces what an element holds. Invisible characters are shown by their code points. */
export function fill(parent: Element, ...children: Child[]): void {
  const visible = (text: string): string =>
    printable(text, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
  parent.replaceChildren(...children.flatMap((child) => (typeof child === 'string' ? visible(child) : child || [])));
}

/** Makes an element from a tag and its classes, such as `p.note`. */
export function element(description: string, ...children: Child[]): HTMLElement {
  const [tag, ...classes] = description.split('.');
  const made = document.createElement(tag);
  made.classList.add(...classes);
  fill(made, ...children);
  return made;
}

/** Finds an element of the page. */
export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found as Kind;
}
