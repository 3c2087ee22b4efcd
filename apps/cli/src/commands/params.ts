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
  explicit?: boolean;
  out?: string;
}

/** `anycurve params` */
export async function run(shell: Shell, options: Options): Promise<void> {
  const curve = await loadCurve(shell, options.curve);
  if (!(curve instanceof ECParameterSpec)) {
    throw new UsageError(`${curve} has fixed parameters: only a Weierstrass curve can be written as EC PARAMETERS`);
  }
  const result = options.generator === undefined ? curve : await withGenerator(shell, curve, options.generator);
  const data = encodePem('EC PARAMETERS', encodeCurve(result, options.explicit));
  await shell.outputs.write({ path: options.out, data });
}

async function withGenerator(shell: Shell, curve: ECParameterSpec, source: string): Promise<ECParameterSpec> {
  const key = await loadPublicKey(shell, source);
  if (key instanceof ECPublicKey && key.getParams().equals(curve)) return curve.withGenerator(key.getW());
  throw new UsageError(`${inputName(source)}: the base point must be on the given ${curve}, and this ${key} is not`);
}
