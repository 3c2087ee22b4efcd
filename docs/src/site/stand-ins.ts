import { type DeclarationReflection, type ProjectReflection, ReferenceReflection, ReflectionKind } from 'typedoc';

/**
 * A main entry point exports some functions and classes of `core` as constants, `const sign: typeof core.sign`, so that
 * they bring their algorithms along. To a reader they are the function or the class itself. This moves each original
 * into the place of its constant, and leaves a link where it was.
 */
export function replaceStandIns(project: ProjectReflection): void {
  for (const module of project.children ?? []) {
    for (const constant of module.getChildrenByKind(ReflectionKind.Variable)) {
      const original = constant.type?.type === 'query' ? constant.type.queryType.reflection : undefined;
      if (original?.isDeclaration() && original.name === constant.name) move(original, module);
    }
  }
}

function move(original: DeclarationReflection, module: DeclarationReflection): void {
  const { project } = module;

  // A class has two stand-ins: the constant, and the type of its instances. Links to either now lead to the class.
  for (const standIn of (module.children ?? []).filter(({ name }) => name === original.name)) {
    const symbol = project.getSymbolIdFromReflection(standIn);
    project.removeReflection(standIn);
    if (symbol) project.registerSymbolId(original, symbol);
  }

  const home = original.parent as DeclarationReflection;
  home.removeChild(original);
  original.parent = module;
  module.addChild(original);

  const link = new ReferenceReflection(original.name, original, home);
  project.registerReflection(link, undefined, undefined);
  home.addChild(link);
}
