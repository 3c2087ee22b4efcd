import { toHex, utf8 } from '@anycurve/internal/bytes';
import { printable } from '@anycurve/internal/text';

/** Makes a name safe to show, with the escape of RFC 4514 §2.4: `\XX` for each byte of an invisible character. */
export function printableName(text: string): string {
  return printable(text, (character) => toHex(utf8(character)).toUpperCase().replace(/../g, '\\$&'));
}
