import { REASON_FLAGS } from '@anycurve/x509/internal';
import type { Command } from 'commander';
import { bashScript } from '../completion/bash.ts';
import { fishScript } from '../completion/fish.ts';
import { entriesOf } from '../completion/tree.ts';
import { zshScript } from '../completion/zsh.ts';
import { listCurves } from '../describe/curve.ts';
import type { Shell } from '../shell/shell.ts';

const SCRIPTS = { bash: bashScript, zsh: zshScript, fish: fishScript };

/** `anycurve completion SHELL` */
export function printScript(shell: Shell, program: Command, name: keyof typeof SCRIPTS): Promise<void> {
  const curves = listCurves().flatMap((curve) => curve.name ?? []);
  return shell.outputs.print(SCRIPTS[name](entriesOf(program, { CURVE: curves, REASON: REASON_FLAGS })));
}
