// Writes down what the command line takes, as one fact to a line.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

/** What is read of a command of commander. */
export interface Command {
  name(): string;
  commands: readonly Command[];
  registeredArguments: readonly { required: boolean; variadic: boolean }[];
  options: readonly {
    long?: string;
    short?: string;
    /** Whether it must have a value. */
    required: boolean;
    mandatory: boolean;
    argChoices?: string[];
    defaultValue?: unknown;
  }[];
}

/** A fact with this word is a demand on the user. It may go away, whereas other facts may only be added. */
const DEMAND = ' needs ';

export function factsOf(command: Command, parent = ''): string[] {
  const path = `${parent} ${command.name()}`.trim();
  const operands = command.registeredArguments.flatMap(({ required, variadic }, index) => [
    `${path} takes operand ${index + 1}`,
    ...(variadic ? [`${path} takes more operands`] : []),
    ...(required ? [`${path}${DEMAND}operand ${index + 1}`] : []),
  ]);
  const options = command.options.flatMap(({ long, short, required, mandatory, argChoices = [], defaultValue }) => [
    `${path} ${long}${required ? ' VALUE' : ''}`,
    ...(short ? [`${path} ${short} is ${long}`] : []),
    ...argChoices.map((choice) => `${path} ${long} ${choice}`),
    ...(defaultValue === undefined ? [] : [`${path} ${long} is ${JSON.stringify(defaultValue)} by default`]),
    ...(mandatory ? [`${path}${DEMAND}${long}`] : []),
  ]);
  return [path, ...operands, ...options, ...command.commands.flatMap((each) => factsOf(each, path))];
}

/** Starts the built command of a checkout, and stops it where it would parse its arguments. */
export async function commandFacts(root: string): Promise<string[]> {
  const main = join(root, 'apps/cli/dist/main.js');
  const { prototype } = createRequire(main)('commander').Command;
  let facts: string[] = [];
  prototype.parseAsync = function (this: Command) {
    facts = factsOf(this);
  };
  await (await import(pathToFileURL(main).href)).main(['--version']);
  return facts;
}

/** Says how a command line that worked with the released facts could fail with the current ones. */
export function commandProblems(released: readonly string[], current: readonly string[]): string[] {
  const lost = released.filter((fact) => !fact.includes(DEMAND) && !current.includes(fact));
  const demands = current.filter((fact) => fact.includes(DEMAND) && !released.includes(fact));
  return [
    ...lost.map((fact) => `no longer true: ${fact}`),
    ...demands.filter((fact) => released.includes(fact.split(DEMAND)[0])).map((fact) => `a new demand: ${fact}`),
  ];
}
