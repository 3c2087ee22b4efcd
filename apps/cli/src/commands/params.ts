import { hashToCurve, hashToCurveSuite } from '@anycurve/curves';
import { utf8 } from '@anycurve/internal/bytes';
import { ECParameterSpec, ECPublicKey } from '@anycurve/spi';
import { encodePem } from '@anycurve/x509';
import { encodeCurve } from '../keys/encode.ts';
import { loadCurve } from '../load/curve.ts';
import { loadPublicKey } from '../load/keys.ts';
import { UsageError } from '../shell/errors.ts';
import { inputName } from '../shell/inputs.ts';
import type { Shell } from '../shell/shell.ts';

interface Options {
  curve: string;
  generator?: string;
  generatorFrom?: string;
  explicit?: boolean;
  out?: string;
}

/** The suite's identifier completes the tag (RFC 9380 §3.1). People reproduce their generators with it: never change it. */
const GENERATOR_TAG = 'ANYCURVE-GENERATOR-V01-with-';

/** `anycurve params` */
export async function run(shell: Shell, options: Options): Promise<void> {
  const curve = await loadCurve(shell, options.curve);
  if (!(curve instanceof ECParameterSpec)) {
    throw new UsageError(`${curve} has fixed parameters: only a Weierstrass curve can be written as EC PARAMETERS`);
  }
  let result = curve;
  if (options.generator !== undefined) result = await withGenerator(shell, curve, options.generator);
  if (options.generatorFrom !== undefined) result = withGeneratorFrom(curve, options.generatorFrom);
  const data = encodePem('EC PARAMETERS', encodeCurve(result, options.explicit));
  await shell.outputs.write({ path: options.out, data });
}

function withGeneratorFrom(curve: ECParameterSpec, text: string): ECParameterSpec {
  // An unset shell variable would otherwise give a valid base point, though not the one that was meant.
  if (text === '') throw new UsageError('--generator-from needs a text that is not empty');
  // Node puts U+FFFD for bytes of an argument that are not UTF-8, so different texts would give the same point.
  if (text.includes('\uFFFD')) throw new UsageError('--generator-from needs its text in UTF-8');
  return curve.withGenerator(hashToCurve(curve, utf8(text), { dst: GENERATOR_TAG + hashToCurveSuite(curve).id }));
}

async function withGenerator(shell: Shell, curve: ECParameterSpec, source: string): Promise<ECParameterSpec> {
  const key = await loadPublicKey(shell, source);
  if (key instanceof ECPublicKey && key.getParams().equals(curve)) return curve.withGenerator(key.getW());
  throw new UsageError(`${inputName(source)}: the base point must be on the given ${curve}, and this ${key} is not`);
}
