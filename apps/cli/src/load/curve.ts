import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { ECParameterSpec, NamedParameterSpec } from '@anycurve/spi';
import { blaming, codeOf, UsageError } from '../shell/errors.ts';
import { inputName, isTokenUri } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';
import { decodeText } from '../shell/text.ts';

/** A Weierstrass curve, or one of those of RFC 7748 and RFC 8032, whose parameters are fixed. */
export type Curve = ECParameterSpec | NamedParameterSpec;

/** The curves that are known by name alone. */
export const FIXED_CURVES = [
  { name: 'X25519', oid: '1.3.101.110', aliases: ['Curve25519'], bits: 255, form: 'Montgomery' },
  { name: 'X448', oid: '1.3.101.111', aliases: ['Curve448'], bits: 448, form: 'Montgomery' },
  { name: 'Ed25519', oid: '1.3.101.112', aliases: ['edwards25519'], bits: 255, form: 'Edwards' },
  { name: 'Ed448', oid: '1.3.101.113', aliases: ['edwards448'], bits: 448, form: 'Edwards' },
] as const;

const MAX_FILE_BYTES = 2 ** 20;

/** Finds the curve that a CURVE stands for. A name wins over a file of the same name. */
export async function loadCurve(shell: Shell, source: string): Promise<Curve> {
  if (isTokenUri(source)) return curveOfKey(shell, source);
  try {
    return namedCurve(source, shell.options.allowWeak);
  } catch (error) {
    if (!['UNKNOWN_CURVE', 'BINARY_FIELD'].includes(codeOf(error) ?? '')) throw error;
    if (source === '-' || existsSync(resolve(shell.io.cwd, source))) return curveOfFile(shell, source);
    if (codeOf(error) === 'BINARY_FIELD') throw error;
    throw new UsageError(`"${source}" is neither a named curve nor a file: "anycurve curves" lists the names`);
  }
}

function namedCurve(query: string, allowWeak: boolean | undefined): Curve {
  const fixed = FIXED_CURVES.find(({ name, oid, aliases }) =>
    [name, oid, ...aliases].some((each) => each.toLowerCase() === query.toLowerCase()),
  );
  return fixed ? new NamedParameterSpec(fixed.name) : ECParameterSpec.named(query, { allowWeak });
}

async function curveOfFile(shell: Shell, path: string): Promise<Curve> {
  const text = decodeText(await shell.inputs.read(path, MAX_FILE_BYTES));
  if (text && /"(p|order|generator)"\s*:/.test(text) && !text.includes('"kty"')) {
    return blaming(inputName(path), () => curveOfJson(text, shell.options.allowWeak));
  }
  const { loadItems } = await import('./items.ts');
  const [item] = await loadItems(shell, path, ['parameters']);
  return item ? item.parameters : curveOfKey(shell, path);
}

async function curveOfKey(shell: Shell, path: string): Promise<Curve> {
  const { loadPublicKey } = await import('./keys.ts');
  const key = await loadPublicKey(shell, path);
  const params = key.getParams();
  if (params instanceof ECParameterSpec) return params;
  if (FIXED_CURVES.some(({ name }) => name === String(params))) return params as NamedParameterSpec;
  throw new UsageError(`${inputName(path)}: an ${key.getAlgorithm()} key is on no curve`);
}

/** Reads the numbers that `curves --json` writes. Any name beside them is ignored. */
function curveOfJson(text: string, allowWeak: boolean | undefined): ECParameterSpec {
  const json = parseJson(text);
  if (String(json.version ?? 1) !== '1') throw new UsageError('only version 1 of a curve in JSON is supported');
  if (/montgomery|edwards/i.test(String(json.form))) throw new UsageError('only a Weierstrass curve can be in a file');
  const [p, a, b, order] = ['p', 'a', 'b', 'order'].map((name) => parseNumber(name, json[name]));
  const point = Object(json.generator) as Record<string, unknown>;
  const generator = { x: parseNumber('generator.x', point.x), y: parseNumber('generator.y', point.y) };
  const cofactor = json.cofactor === undefined ? undefined : parseNumber('cofactor', json.cofactor);
  return new ECParameterSpec({ p, a, b, generator, order, cofactor }, { allowWeak });
}

function parseJson(text: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(text.replace(/^\s*```.*/gm, '')));
  } catch {
    // The parser's own message quotes the text, which may be a private key.
    throw new UsageError('it is not valid JSON, which has no comments and no trailing commas');
  }
}

function parseNumber(name: string, value: unknown): bigint {
  if (Number.isSafeInteger(value)) return BigInt(value as number);
  const text = typeof value === 'string' ? value.replace(/[\s_:]/g, '') : '';
  const [, sign, digits] = /^(-?)(0x[\da-f]{1,512}|\d{1,512})$/i.exec(text) ?? [];
  if (digits) return sign ? -BigInt(digits) : BigInt(digits);
  const fault = value === undefined ? 'is missing' : 'must be a string: decimal, or hex after "0x"';
  throw new UsageError(`the number "${name}" of the curve ${fault}`);
}
