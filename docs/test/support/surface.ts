// What users can call, with the comments that describe it, read from the source.
import { relative } from 'node:path';
import ts from 'typescript';
import type { EntryPoint } from '../../src/site/entry-points.ts';

/** One way to call an export: the function itself, a constructor or a static method. */
export interface Call {
  /** The name of the static method, if it is one. */
  method?: string;
  isConstructor: boolean;
  requiredParameters: number;
}

/** An exported function or class. */
export interface Callable {
  name: string;
  entry: EntryPoint;
  /** The file that declares it, from the root. */
  file: string;
  /** Its own comment and those of its members, without their stars. */
  comment: string;
  calls: Call[];
}

const DOC_COMMENT = /\/\*\*[^]*?\*\//g;
const HIDDEN = ts.ModifierFlags.Private | ts.ModifierFlags.Protected;

const withoutStars = (comment: string) => comment.slice(3, -2).replace(/^ *\* ?/gm, '');

/** Gives the doc comments of a source file as Markdown, each on the lines that it has in the file. */
export function commentsAsPage(source: string): string {
  let page = '';
  let end = 0;
  for (const { 0: comment, index } of source.matchAll(DOC_COMMENT)) {
    page += source.slice(end, index).replace(/[^\n]/g, '') + withoutStars(comment);
    end = index + comment.length;
  }
  return page;
}

function commentOf(node: ts.Node): string {
  const holder = ts.isVariableDeclaration(node) ? node.parent.parent : node;
  const leading = holder.getFullText().slice(0, holder.getLeadingTriviaWidth());
  return withoutStars(leading.match(DOC_COMMENT)?.at(-1) ?? '');
}

function isPublic(node: ts.Declaration): boolean {
  const name = ts.getNameOfDeclaration(node);
  if (name && ts.isPrivateIdentifier(name)) return false;
  return !(ts.getCombinedModifierFlags(node) & HIDDEN) && !/@internal\b/.test(commentOf(node));
}

function callsOf(signatures: readonly ts.Signature[], rest: Omit<Call, 'requiredParameters'>): Call[] {
  const [declaration] = signatures.flatMap((signature) => signature.getDeclaration() ?? []).filter(isPublic);
  if (!declaration) return [];
  const required = declaration.parameters.filter(
    (each) => !(each.questionToken ?? each.initializer ?? each.dotDotDotToken),
  );
  return [{ ...rest, requiredParameters: required.length }];
}

/** Lists the functions and classes of the entry points. One that several export is listed under the first. */
export function callablesOf(root: string, entries: EntryPoint[]): Callable[] {
  const options = { module: ts.ModuleKind.NodeNext, customConditions: ['anycurve-source'], types: ['node'] };
  const program = ts.createProgram({ rootNames: entries.map(({ source }) => source), options });
  const checker = program.getTypeChecker();
  const seen = new Set<ts.Node>();

  function describe(exported: ts.Symbol, entry: EntryPoint): Callable[] {
    // Users only receive a class that is exported as a type.
    if (exported.declarations?.some(ts.isTypeOnlyExportDeclaration)) return [];
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    if (!symbol.valueDeclaration || !isPublic(symbol.valueDeclaration)) return [];
    const type = checker.getTypeOfSymbol(symbol);
    if (type.getCallSignatures().length + type.getConstructSignatures().length === 0) return [];

    // A constant of the type `typeof original` is described by the original's comments too.
    const original = (type.getSymbol()?.declarations ?? []).filter(
      (node) =>
        (ts.isClassLike(node) || ts.isFunctionDeclaration(node)) &&
        !program.isSourceFileFromExternalLibrary(node.getSourceFile()),
    );
    const home = original.find((node) => ts.getNameOfDeclaration(node)?.getText() === exported.name);
    const declaration = home ?? symbol.valueDeclaration;
    if (seen.has(declaration)) return [];
    seen.add(declaration);

    const own = [...new Set([...symbol.declarations!, ...(home ? original : [])])];
    const members = own.flatMap((node) => (ts.isClassLike(node) ? node.members.filter(isPublic) : []));
    const isAbstract = ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Abstract;
    const statics = type.getProperties().filter(({ valueDeclaration: node }) => members.some((each) => each === node));
    return [
      {
        name: exported.name,
        entry,
        file: relative(root, declaration.getSourceFile().fileName),
        comment: [...own, ...members].map(commentOf).join('\n@member\n'),
        calls: [
          ...callsOf(type.getCallSignatures(), { isConstructor: false }),
          ...callsOf(isAbstract ? [] : type.getConstructSignatures(), { isConstructor: true }),
          ...statics.flatMap((member) =>
            callsOf(checker.getTypeOfSymbol(member).getCallSignatures(), { method: member.name, isConstructor: false }),
          ),
        ],
      },
    ];
  }

  return entries.flatMap((entry) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(entry.source)!);
    return (module ? checker.getExportsOfModule(module) : []).flatMap((exported) => describe(exported, entry));
  });
}
