import { ECParameterSpec, InvalidParametersError } from '@anycurve/curves';
import type { Card } from '../../protocol.ts';
import { curveCard, fixedCurveCard } from './curve.ts';

const MAX_LENGTH = 2 ** 16;
const NAME = /^[\w.-]{1,32}$/;
const MARKDOWN_FENCE = /^```.*/gm;
const NUMBER = /^(-?)(0x[\da-f]{1,512}|\d{1,512})$/i;

/** Explains a curve given by its name or OID, or by its numbers in JSON. Gives undefined for anything else. */
export function explainCurveText(contents: string | Uint8Array): Card | undefined {
  if (contents.length > MAX_LENGTH) return undefined;
  const text = (typeof contents === 'string' ? contents : decode(contents)).trim();
  if (NAME.test(text)) return fixedCurveCard(text) ?? curveCard(ECParameterSpec.named(text, { allowWeak: true }));
  const isCurve = /"(p|order|generator)"\s*:/.test(text);
  return isCurve && !text.includes('"kty"') ? curveCard(fromJson(text)) : undefined;
}

/** Windows saves text as UTF-16 too, which its byte-order mark gives away. */
function decode(bytes: Uint8Array): string {
  return new TextDecoder({ 0xff: 'utf-16le', 0xfe: 'utf-16be' }[bytes[0]] ?? 'utf-8').decode(bytes);
}

function fromJson(text: string): ECParameterSpec {
  const { p, a, b, generator, order, cofactor, version = 1 } = parse(text);
  if (String(version) !== '1') throw malformed('only version 1 of a curve in JSON is supported');
  const parameters = {
    p: number('p', p),
    a: number('a', a),
    b: number('b', b),
    generator: { x: number('generator.x', Object(generator).x), y: number('generator.y', Object(generator).y) },
    order: number('order', order),
    cofactor: cofactor === undefined ? undefined : number('cofactor', cofactor),
  };
  return new ECParameterSpec(parameters, { allowWeak: true });
}

function parse(text: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(text.replace(MARKDOWN_FENCE, '')));
  } catch {
    throw malformed('the curve is not valid JSON, which has no comments and no trailing commas');
  }
}

/** A large JSON number has already lost digits, so only a string or a small number will do. */
function number(name: string, value: unknown): bigint {
  const text = typeof value === 'string' || Number.isSafeInteger(value) ? String(value) : '';
  const match = NUMBER.exec(text.replace(/[\s_:]/g, ''));
  if (!match) throw malformed(`the curve needs "${name}" as a string: decimal, or hex after "0x"`);
  return BigInt(match[2]) * (match[1] ? -1n : 1n);
}

function malformed(message: string): Error {
  return new InvalidParametersError('MALFORMED_PARAMETERS', message);
}
