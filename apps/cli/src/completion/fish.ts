import type { Entry, Value } from './tree.ts';

/** Writes the script for fish. */
export function fishScript(entries: readonly Entry[]): string {
  return `# Completion for anycurve, written by "anycurve completion fish".
function __anycurve_at
  set -l path anycurve
  for word in (commandline -opc)[2..-1]
    if contains -- "$path $word" ${entries.map(({ path }) => fishQuoted(path)).join(' ')}
      set path "$path $word"
    end
  end
  test "$path" = "$argv"
end
complete -c anycurve -f
${entries.flatMap(linesOf).join('\n')}
`;
}

function linesOf({ path, flags, subcommands, operand }: Entry): string[] {
  const offers = [
    ...subcommands.map(({ name, description }) => ['-a', name, '-d', fishQuoted(description)]),
    ...flags.map(({ spellings, description, value }) => [
      ...spellings.map((each) => (each.startsWith('--') ? `-l ${each.slice(2)}` : `-s ${each.slice(1)}`)),
      ...(value ? ['-r', offer(value)] : []),
      `-d ${fishQuoted(description)}`,
    ]),
    ...(operand ? [[offer(operand)]] : []),
  ];
  return offers.map((words) => `complete -c anycurve -n ${fishQuoted(`__anycurve_at ${path}`)} ${words.join(' ')}`);
}

function offer({ words, isPath }: Value): string {
  return `${isPath ? '-F' : '-f'}${words.length > 0 ? ` -a ${fishQuoted(words.join(' '))}` : ''}`;
}

function fishQuoted(text: string): string {
  return `'${text.replace(/['\\]/g, '\\$&')}'`;
}
