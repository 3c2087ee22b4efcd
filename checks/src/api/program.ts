// Turns a released report into a program that uses every name in it, in every way that a user could. If that program
// compiles against today's declarations, so do theirs. Names inside a signature stand for today's types, as they would
// in a user's program.
import ts from 'typescript';
import { TYPES_ONLY } from './releases.ts';

/** One use of a released name, as a line of TypeScript. */
export interface Use {
  /** Such as `ECPoint.add: call` or `EcdhOptions: write`. */
  title: string;
  code: string;
}

type Named = ts.Statement & { name: ts.Identifier };
type Member = ts.ClassElement;

const text = (node: ts.Node | undefined): string => node?.getText() ?? '';
const list = (nodes: readonly ts.Node[] | undefined): string => nodes?.map(text).join(', ') ?? '';
const angled = (inside: string): string => inside && `<${inside}>`;

function has(node: ts.Node, flag: ts.ModifierFlags): boolean {
  return (ts.getCombinedModifierFlags(node as ts.Declaration) & flag) !== 0;
}

function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): [string, Item[]][] {
  const keys = new Set(items.map(keyOf));
  return [...keys].map((key) => [key, items.filter((item) => keyOf(item) === key)]);
}

/** Overloads as the type of a function. Unlike a method's, its parameters are compared strictly. */
function callable(overloads: readonly ts.SignatureDeclaration[]): string {
  const signatures = overloads.map(
    ({ typeParameters, parameters, type }) => `${angled(list(typeParameters))}(${list(parameters)}): ${text(type)};`,
  );
  return `{ ${signatures.join(' ')} }`;
}

function typeOf(members: readonly ts.Node[]): string {
  const [first] = members;
  if (ts.isMethodDeclaration(first) || ts.isFunctionDeclaration(first)) {
    return callable(members as ts.SignatureDeclaration[]);
  }
  const { type, initializer } = first as ts.PropertyDeclaration;
  // The values of constants, such as limits, may change.
  return type ? text(type).replace(/(?<=readonly \w+: )\d+/g, 'number') : text(initializer);
}

/** A class, an interface or an alias: its type parameters as they are declared, and the type with them applied. */
function generics(node: ts.DeclarationWithTypeParameterChildren): { declared: string; applied: string } {
  const names = node.typeParameters?.map(({ name }) => name);
  return { declared: angled(list(node.typeParameters)), applied: angled(list(names)) };
}

function memberUses(node: ts.ClassDeclaration, members: Member[]): Use[] {
  const { declared, applied } = generics(node);
  const [first] = members;
  const [name, self, member] = [text(node.name), text(node.name) + applied, text(first.name)];
  const access = `${(first as ts.MethodDeclaration).questionToken ? '!' : ''}`;
  const owner = has(first, ts.ModifierFlags.Static) ? name : 'it';
  const value = `${owner}${member.startsWith('[') ? '' : '.'}${member}${access}`;
  const type = typeOf(members).replace(/\bthis\b(?!:)/g, self);
  const uses = has(first, ts.ModifierFlags.Protected)
    ? []
    : [{ title: `${name}.${member}: use`, code: `${declared}(it: ${self}): ${type} => ${value};` }];
  const isMeantToBeExtended = has(node, ts.ModifierFlags.Abstract) || has(first, ts.ModifierFlags.Protected);
  if (!isMeantToBeExtended || !ts.isMethodDeclaration(first) || owner === name) return uses;
  const overrides = members.map((each) => text(each).replace(/^(protected )?(abstract )?/, '$1abstract override '));
  const code = `{ abstract class Own${declared} extends ${self} { ${overrides.join(' ')} } }`;
  return [...uses, { title: `${name}.${member}: override`, code }];
}

function constructorUse(node: ts.ClassDeclaration, made: ts.ConstructorDeclaration): Use {
  const { declared, applied } = generics(node);
  const self = text(node.name) + applied;
  const args = `...args: Parameters<(${list(made.parameters)}) => void>`;
  const isForSubclasses = has(node, ts.ModifierFlags.Abstract) || has(made, ts.ModifierFlags.Protected);
  const code = isForSubclasses
    ? `{ abstract class Own${declared} extends ${self} { constructor(${args}) { super(...args); } } }`
    : `${declared}(${args}) => new ${self}(...args);`;
  return { title: `${text(node.name)}: construct`, code };
}

/** A class, and the ancestors above it that are not exported. To users, the members of those are the class's own. */
function withHiddenAncestors(node: ts.ClassDeclaration, all: readonly ts.Statement[]): ts.ClassDeclaration[] {
  const parent = classNamed(text(node.heritageClauses?.[0].types[0].expression), all);
  const isHidden = parent !== undefined && !has(parent, ts.ModifierFlags.Export) && !parent.typeParameters;
  return [node, ...(isHidden ? withHiddenAncestors(parent, all) : [])];
}

function classUses(node: ts.ClassDeclaration, all: readonly ts.Statement[]): Use[] {
  const { declared, applied } = generics(node);
  const [name, self] = [text(node.name), text(node.name) + applied];
  const [, ...hidden] = withHiddenAncestors(node, all);
  const inherited = hidden
    .flatMap(({ members }) => members)
    .filter((member) => !has(member, ts.ModifierFlags.Protected))
    .filter((member) => node.members.every((own) => text(own.name) !== text(member.name)));
  const named = [...node.members, ...inherited].filter((member) => member.name && !ts.isSetAccessor(member));
  const { heritageClauses = [] } = hidden.at(-1) ?? node;
  const parents = heritageClauses.flatMap(({ types }) => types.map((type) => text(type.expression)));
  const uses = [
    ...groupBy(named, (member) => `${has(member, ts.ModifierFlags.Static)}${text(member.name)}`).flatMap(([, same]) =>
      memberUses(node, same),
    ),
    ...node.members.filter(ts.isConstructorDeclaration).map((made) => constructorUse(node, made)),
    ...parents.map((parent) => ({
      title: `${name}: extends ${parent}`,
      code: `${declared}(it: ${self}): ${parent}${/Error$|^Iterable$/.test(parent) ? anyArguments(parent, all) : ''} => it;`,
    })),
  ];
  const typesOnly = node.getSourceFile().text.split('\n', 1)[0].slice(TYPES_ONLY.length).split(' ');
  if (typesOnly.includes(name)) return uses.filter(({ title }) => !/: (override|construct)$/.test(title));
  uses.push({ title: `${name}: use`, code: `${name};` });
  const abstract = abstractMembers(node, all);
  if (abstract.length === 0) return uses;
  const code = `declare class ${name}$${declared} extends ${self} { ${abstract.join(' ')} }`;
  return [...uses, { title: `${name}: implement`, code }];
}

function classNamed(name: string, all: readonly ts.Statement[]): ts.ClassDeclaration | undefined {
  return all.filter(ts.isClassDeclaration).find((each) => text(each.name) === name);
}

function anyArguments(name: string, all: readonly ts.Statement[]): string {
  return name === 'Iterable' || classNamed(name, all)?.typeParameters ? '<any>' : '';
}

/** What a subclass had to implement, its own and inherited, as the members of such a subclass. */
function abstractMembers(node: ts.ClassDeclaration, all: readonly ts.Statement[]): string[] {
  const nearest = new Map<string, Member[]>();
  for (let each: typeof node | undefined = node; each;) {
    for (const [name, same] of groupBy(each.members, (member) => text(member.name))) {
      if (!nearest.has(name)) nearest.set(name, same);
    }
    each = classNamed(text(each.heritageClauses?.[0].types[0].expression), all);
  }
  const abstract = [...nearest.values()].flat().filter((member) => has(member, ts.ModifierFlags.Abstract));
  return abstract.map((member) => text(member).replace('abstract ', ''));
}

/** Users read a type from what they are given, and write it in what they pass. */
function typeUses(node: ts.InterfaceDeclaration | ts.TypeAliasDeclaration): Use[] {
  const { declared, applied } = generics(node);
  const name = text(node.name);
  const [now, then] = [name + applied, `${name}$${applied}`];
  const copy = text(node)
    .replace(/^export /, '')
    .replace(new RegExp(`\\b${name}\\b`), '$&$$');
  return [
    { title: `${name}: declare`, code: copy },
    { title: `${name}: read`, code: `${declared}(it: ${now}): ${then} => it;` },
    { title: `${name}: write`, code: `${declared}(it: ${then}): ${now} => it;` },
    { title: `${name}: keys`, code: `${declared}(key: keyof ${then}): keyof ${now} => key;` },
  ];
}

function usesOf(name: string, same: ts.Node[], all: readonly ts.Statement[]): Use[] {
  const [first] = same;
  if (ts.isClassDeclaration(first)) return classUses(first, all);
  if (ts.isInterfaceDeclaration(first) || ts.isTypeAliasDeclaration(first)) return typeUses(first);
  if (!ts.isModuleDeclaration(first)) return [{ title: `${name}: use`, code: `(): ${typeOf(same)} => ${name};` }];
  // A namespace lists functions that the report declares beside it.
  return all
    .filter((each) => ts.isFunctionDeclaration(each) && new RegExp(`\\b${text(each.name)}\\b`).test(text(first)))
    .flatMap((each) => usesOf(`${name}.${text((each as Named).name)}`, [each], all));
}

function declarationOf(statement: ts.Statement): Named {
  return (ts.isVariableStatement(statement) ? statement.declarationList.declarations[0] : statement) as Named;
}

/** The names that a report exports, by the name under which it declares each. */
function exportsOf({ statements }: ts.SourceFile): Map<string, string> {
  return new Map(
    statements.flatMap((statement): [string, string][] => {
      if (ts.isExportAssignment(statement)) return [[text(statement.expression), 'default']];
      if (ts.isExportDeclaration(statement)) {
        const { elements } = statement.exportClause as ts.NamedExports;
        return elements.map(({ name, propertyName = name }) => [text(propertyName), text(name)]);
      }
      const name = text(declarationOf(statement).name);
      return has(declarationOf(statement), ts.ModifierFlags.Export) ? [[name, name]] : [];
    }),
  );
}

const parse = (report: string): ts.SourceFile => ts.createSourceFile('report.ts', report, ts.ScriptTarget.Latest, true);

/**
 * Lists the uses of one entry point. A report also declares the types that its entry point mentions but does not export.
 * Those that the package's main entry point exports are taken from there, and the others are kept as they were.
 */
export function usesOfReport(specifier: string, report: string, mainReport: string): Use[] {
  const file = parse(report);
  const own = exportsOf(file);
  const main = new Map([...exportsOf(parse(mainReport))].map(([, name]) => [name, name]));
  const importing = (name: string, local: string, from: string): Use => ({
    title: `${name}: import`,
    code: `import { ${name} as ${local} } from '${from}';`,
  });
  const imports = file.statements
    .filter(ts.isImportDeclaration)
    .map((each) => ({ title: 'imports', code: text(each) }));
  const importedNames = imports.map(({ code }) => /(\w+)(?: \})? from/.exec(code)?.[1]);
  const declared = file.statements.filter(
    (each) => !ts.isImportDeclaration(each) && !ts.isExportDeclaration(each) && !ts.isExportAssignment(each),
  );
  const uses = groupBy(declared, (each) => text(declarationOf(each).name)).flatMap(([local, same]) => {
    const exported = own.get(local);
    if (exported) return [importing(exported, local, specifier), ...usesOf(local, same.map(declarationOf), declared)];
    const shared = main.get(local.replace(/_\d$/, ''));
    if (shared) return [importing(shared, local, specifier.split('/', 2).join('/'))];
    return same.map((each) => ({ title: `${local}: declare`, code: text(each).replace(/^(declare )?/, 'declare ') }));
  });
  const passedOn = [...own].filter(([local]) => importedNames.includes(local));
  return [...imports, ...passedOn.map(([local, name]) => importing(name, `${local}$`, specifier)), ...uses];
}
