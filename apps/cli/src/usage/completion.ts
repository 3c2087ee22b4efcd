import type { Command } from 'commander';
import { addExamples, type Lazy } from './options.ts';

/** Declares the command that writes completion scripts. They cover the commands that have been declared. */
export function addCompletionCommand(program: Command, lazy: Lazy): void {
  const command = program.command('completion').description('write the script that lets a shell complete commands');
  command.addArgument(command.createArgument('<SHELL>', 'the shell').choices(['bash', 'zsh', 'fish']));
  addExamples(command, [
    'completion bash > ~/.local/share/bash-completion/completions/anycurve',
    '|source <(anycurve completion zsh)',
    'completion fish > ~/.config/fish/completions/anycurve.fish',
  ]).action(
    lazy(async () => {
      const { printScript } = await import('../commands/completion.ts');
      return { run: (shell, _options, name) => printScript(shell, program, name) };
    }),
  );
}
