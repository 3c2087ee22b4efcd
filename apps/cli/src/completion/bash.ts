import { type Entry, quoted, type Value } from './tree.ts';

/** Writes the script for bash. It needs no bash-completion package. */
export function bashScript(entries: readonly Entry[]): string {
  return `# Completion for anycurve, written by "anycurve completion bash".
_anycurve() {
  local current=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD-1]} command=anycurve word words= paths=
  # bash makes three words of --option=value.
  if [[ $current == = ]]; then current=; elif [[ $previous == = ]]; then previous=\${COMP_WORDS[COMP_CWORD-2]}; fi
  for word in "\${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    case "$command $word" in
      ${entries.map(({ path }) => quoted(path)).join(' | ')}) command+=" $word" ;;
    esac
  done
  case "$command:$previous:$current" in
    ${entries.flatMap(casesOf).join('\n    ')}
  esac
  COMPREPLY=($(compgen -W "$words" -- "$current"))
  [[ $paths || $previous == [\\<\\>]* ]] || compopt +o default 2>/dev/null
  return 0
}
complete -o default -F _anycurve anycurve
`;
}

/** The first that fits is taken: the value of an option, then an option, then a subcommand or an operand. */
function casesOf({ path, flags, subcommands, operand }: Entry): string[] {
  const start = quoted(`${path}:`);
  const values = flags.flatMap(({ spellings, value }) =>
    value ? offer(spellings.map((each) => `${start}${each}:*`).join(' | '), value) : [],
  );
  return [
    ...values,
    offer(`${start}*:-*`, { words: flags.flatMap(({ spellings }) => spellings) }),
    offer(`${start}*`, operand ?? { words: subcommands.map(({ name }) => name) }),
  ];
}

function offer(pattern: string, { words = [], isPath }: Partial<Value>): string {
  return `${pattern}) words=${quoted(words.join(' '))}${isPath ? ' paths=yes' : ''} ;;`;
}
