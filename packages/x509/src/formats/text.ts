import { X509_LIMITS } from '../limits.ts';

/** Decodes a text file in UTF-8, UTF-16 or UTF-32. Only its ASCII matters, so a legacy code page reads well enough. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second, third, fourth] = bytes;
  const isUtf32 = (first === 0 && second === 0) || (third === 0 && fourth === 0);
  if (!isUtf32 && ((first === 0xff && second === 0xfe) || second === 0))
    return new TextDecoder('utf-16le').decode(bytes);
  if (!isUtf32 && ((first === 0xfe && second === 0xff) || first === 0))
    return new TextDecoder('utf-16be').decode(bytes);
  if (bytes.length > X509_LIMITS.pastedLength) return new TextDecoder().decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

/** Each is a way in which text is written inside other text. None can occur in base64. */
const ESCAPES: readonly [RegExp, (match: string, code: string) => string][] = [
  [/\\{1,4}[nr]|`[nr]|<br ?\/?>/g, () => '\n'],
  [/\\{1,4}t|&nbsp;/g, () => ' '],
  [/\\{1,4}\//g, () => '/'],
  [/\\{1,4}u([0-9a-f]{4})/gi, fromHexCode],
  [/%([0-9a-f]{2})/gi, fromHexCode],
  [/&#x([0-9a-f]{1,4});/gi, fromHexCode],
  [/&#(\d{1,4});/g, (_, code) => String.fromCharCode(Number(code))],
];

function fromHexCode(_: string, code: string): string {
  return String.fromCharCode(parseInt(code, 16));
}

/** Undoes the escapes of JSON, shells, URLs and XML, and drops characters that cannot be seen. */
export function unescapeText(text: string): string {
  const visible = text.replace(/[\0\u00ad\u200b-\u200f\u2060\ufeff]+/g, '');
  if (!/[\\`<&%]/.test(visible)) return visible;
  return ESCAPES.reduce((result, [pattern, replace]) => result.replace(pattern, replace), visible);
}

/**
 * Strips what surrounds the lines of base64 in a config file, in source code or in a quoted mail: white space,
 * quotes with the commas or plus signs between them, line continuations and `>`.
 */
export function stripLayout(text: string): string {
  return text.replace(/\s+/g, '').replace(/(["'])[+,]?\\?\1|["'\\>]/g, '');
}

/** Takes off white space, and a Markdown fence or a shell's quotes around the whole text. */
export function unquote(text: string): string {
  return text
    .trim()
    .replace(/^(```[a-z]{0,16}\s|')|(```|')$/g, '')
    .trim();
}
