import { toHex, utf8 } from '@anycurve/internal/bytes';

/** Writes control, formatting and line-breaking characters as `\XX`, so that a stranger's text stays text. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (character) =>
    toHex(utf8(character)).toUpperCase().replace(/../g, '\\$&'),
  );
}

/** Quotes a stranger's text for a message, cut to a readable length. */
export function quote(text: string): string {
  return `"${printable(text.length > 200 ? `${text.slice(0, 200)}…` : text)}"`;
}
