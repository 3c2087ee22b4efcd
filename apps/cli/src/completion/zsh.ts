import { type Entry, type Flag, quoted, type Value } from './tree.ts';

/** Writes the script for zsh. It can be sourced, or be the file `_anycurve` in a folder of `fpath`. */
export function zshScript(entries: readonly Entry[]): string {
  return `#compdef anycurve
# Completion for anycurve, written by "anycurve completion zsh".
_anycurve() {
  local command=anycurve
  local -a subcommands
  while (( CURRENT > 2 )); do
    case "$command $words[2]" in
      ${entries.map(({ path }) => quoted(path)).join(' | ')}) command+=" $words[2]" ;;
      *) break ;;
    esac
    shift words
    (( CURRENT-- ))
  done
  case $command in
${entries.map(caseOf).join('')}  esac
}
if [[ $funcstack[1] == _anycurve ]]; then _anycurve "$@"; else compdef _anycurve anycurve; fi
`;
}

function caseOf({ path, flags, subcommands, operand }: Entry): string {
  const described = subcommands.map(({ name, description }) => quoted(`${name}:${description}`));
  const specifications = [
    ...flags.flatMap(specificationsOf),
    ...(operand ? [`*${actionFor(operand)}`] : []),
    ...(described.length > 0 ? ['1:command:{_describe command subcommands}'] : []),
  ];
  return `    ${quoted(path)})
      subcommands=(${described.join(' ')})
      _arguments ${specifications.map(quoted).join(' \\\n        ')} ;;
`;
}

/** The star lets an option be offered again, since many can be repeated. */
function specificationsOf({ spellings, description, value }: Flag): string[] {
  return spellings.map((each) => `*${each}[${escaped(description)}]${value ? actionFor(value) : ''}`);
}

function actionFor({ name, words, isPath }: Value): string {
  const list = words.join(' ');
  if (list === '') return `:${escaped(name)}:${isPath ? '_files' : ' '}`;
  return `:${escaped(name)}:${isPath ? `{compadd ${list} || _files}` : `(${list})`}`;
}

function escaped(text: string): string {
  return text.replace(/[\\[\]:]/g, '\\$&');
}
