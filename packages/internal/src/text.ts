/**
 * Text for people: a stranger's, which must not act on a terminal or a page, and large numbers.
 * @module
 */

/** Characters that move the cursor, start an escape sequence, reorder text or hide it. */
const INVISIBLE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;

/** Writes a character as JSON and JavaScript do. */
function unicodeEscape(character: string): string {
  return character.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/**
 * Makes text safe to show on one line, by writing each invisible character as `\uXXXX`. A format that has escapes of
 * its own, as names and URIs do, passes its own `escape`, so that what is shown can be typed back in.
 */
export function printable(text: string, escape: (character: string) => string = unicodeEscape): string {
  return text.replace(INVISIBLE, (character) => escape(character));
}

/** Quotes a stranger's text for a message, cut to a readable length. */
export function quote(text: string): string {
  return `"${printable(text.length > 200 ? `${text.slice(0, 200)}…` : text)}"`;
}

/** Writes a whole number with commas. `toLocaleString` would first load the locale's data, which takes 15 ms. */
export function grouped(amount: number): string {
  return String(amount).replace(/\B(?=(\d{3})+$)/g, ',');
}
