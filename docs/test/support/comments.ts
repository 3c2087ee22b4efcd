// What the comment of a function or a class must hold. Each check gives the faults that it finds.
import type { Call, Callable } from './surface.ts';

/** The text of each tag of this name. A tag ends where the next one begins a line, or at the next member. */
function tagged(comment: string, tag: string): string {
  const sections = comment.split(new RegExp(`^(?=@)| (?=@${tag}\\b)`, 'm'));
  return sections.filter((section) => section.startsWith(`@${tag}`)).join('\n');
}

/** The exports that a text links to. A link to a member counts as one to its class. */
function linked(text: string, all: Callable[]): Callable[] {
  const names = [...text.matchAll(/\{@link ([\w.#]+)/g)].flatMap(([, path]) => path.split(/[.#]/));
  return all.filter(({ name }) => names.includes(name));
}

export function hasExample(callable: Callable, all: Callable[]): boolean {
  const use = new RegExp(`\\b${callable.name}\\b`);
  const code = ({ comment }: Callable) => tagged(comment, 'example').replace(/^import [^;]*;|\/\/.*/gm, '');
  return [callable, ...linked(callable.comment, all)].some((each) => use.test(code(each)));
}

/** What it says that it throws, together with what the exports that are linked from there say. */
export function thrownBy(callable: Callable, all: Callable[]): string {
  const reached = new Set([callable]);
  for (const each of reached) for (const next of linked(tagged(each.comment, 'throws'), all)) reached.add(next);
  return [...reached].map(({ comment }) => tagged(comment, 'throws')).join('');
}

/** Lists the error classes and codes that are named under `@throws`, and stand nowhere in the code. */
export function unknownNames(comments: string, code: string): string[] {
  const names = tagged(comments, 'throws').match(/(?<=`|\{@link )([A-Z]\w*Error|[A-Z][A-Z_\d]{3,})(?=[`}])/g) ?? [];
  return [...new Set(names)].filter((name) => !(name in globalThis) && !new RegExp(`\\b${name}\\b`).test(code));
}

/** Lists the lines that an example says it prints, as `console.log(value); // line`. */
export function promisedLines(code: string): string[] {
  return [...code.matchAll(/\bconsole\.log\(.*; \/\/ (.*)$/gm)].map(([, line]) => line);
}

/** The engine's own words. A `TypeError` that is thrown on purpose, as WebCrypto demands, has others. */
const ACCIDENT = /: Cannot |is not (a function|iterable)/;

/** Makes a call with `null` for each argument. Describes the fault, if the error is untyped or is not the one promised. */
export async function faultOnNull(value: never, call: Call, promised: string): Promise<string | undefined> {
  const nulls = Array(call.requiredParameters).fill(null);
  try {
    const target = call.method ? value[call.method] : value;
    const result = await (call.isConstructor ? Reflect.construct(target, nulls) : Reflect.apply(target, value, nulls));
    if (result?.[Symbol.toStringTag]?.endsWith('Generator')) await result.next();
  } catch (error) {
    const classes = [];
    for (let each = error; (each = Object.getPrototypeOf(each)) instanceof Error;) classes.push(each.constructor.name);
    const isTyped = typeof (error as { code?: unknown }).code === 'string';
    if (!isTyped && (!promised.includes('`TypeError`') || ACCIDENT.test(String(error))))
      return `an untyped error: ${error}`;
    if (!classes.some((name) => new RegExp(`\\b${name}\\b`).test(promised))) return `not under @throws: ${error}`;
  }
  return undefined;
}
