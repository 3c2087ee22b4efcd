import { join } from 'node:path';
import {
  Application,
  CommentTag,
  Converter,
  type DeclarationReflection,
  type DocumentReflection,
  Logger,
  LogLevel,
  normalizePath,
  type ProjectReflection,
  ReflectionCategory,
  ReflectionKind,
  TSConfigReader,
  TypeDocReader,
} from 'typedoc';
import { manualGroups } from './contents.ts';
import { type EntryPoint, entryPoints } from './entry-points.ts';
import { manualPages, ROOT } from './repository.ts';
import { replaceStandIns } from './stand-ins.ts';
import { API_REFERENCE, SiteTheme } from './theme.ts';

const TITLE = /^# (.+)/;

/** Keeps typedoc's warnings and errors, and drops its chatter. */
class ProblemLog extends Logger {
  readonly problems: string[] = [];

  override log(message: string, level: LogLevel): void {
    super.log(message, level);
    if (level >= LogLevel.Warn) this.problems.push(message);
  }

  protected override addContext(message: string, _level: LogLevel, ...[, file]: unknown[]): string {
    return file ? `${(file as { fileName: string }).fileName}: ${message}` : message;
  }
}

/** Writes the manual and the API reference of the repository at `root` into `out`. Gives what typedoc objects to. */
export async function buildReference(root: string, out: string): Promise<string[]> {
  const entries = entryPoints(root);
  const guides = manualPages(root).filter((page) => page !== 'README.md');
  const options = {
    options: join(ROOT, 'docs/typedoc.json'),
    tsconfig: join(root, 'tsconfig.json'),
    entryPoints: entries.map(({ source }) => normalizePath(source)),
    projectDocuments: guides.map((page) => normalizePath(join(root, page))),
    packagesRequiringDocumentation: entries.filter(({ folder }) => folder).map(({ specifier }) => specifier),
    readme: join(root, 'README.md'),
    out,
  };
  const app = await Application.bootstrap(options, [new TypeDocReader(), new TSConfigReader()]);
  if (app.logger.hasErrors()) return ["typedoc's configuration is not valid"];
  const log = (app.logger = new ProblemLog());

  app.converter.on(Converter.EVENT_CREATE_DOCUMENT, (_, document) => takeTitle(document));
  app.converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
    nameModules(project, entries);
    replaceStandIns(project);
    groupErrors(project);
  });
  app.renderer.defineTheme('anycurve', SiteTheme);

  const project = await app.convert();
  if (project) {
    arrange(project, root);
    app.validate(project);
    // A package's README says all that the comment of its main module does.
    for (const module of project.children ?? []) if (module.readme) module.comment = undefined;
    await app.generateOutputs(project);
  }
  return log.problems;
}

/** Makes a page's first heading its title. Typedoc would use the file's name. */
function takeTitle(document: DocumentReflection): void {
  const [, heading] = TITLE.exec(document.content.map(({ text }) => text).join('')) ?? [];
  if (heading) document.name = heading.replaceAll('`', '');
}

/** Calls each module what it is imported as. */
function nameModules(project: ProjectReflection, entries: EntryPoint[]): void {
  for (const module of project.children ?? []) {
    const path = project.files.getReflectionPath(module);
    const entry = entries.find(({ source }) => normalizePath(source) === path);
    if (!entry) throw new Error(`the module ${module.name} is not an entry point`);
    module.name = entry.specifier;
    if (entry.folder) standForPackage(module, entry.folder);
  }
}

/** Puts a package's README at the top of its main module, and lets links to it or to its folder lead there. */
function standForPackage(module: DeclarationReflection, folder: string): void {
  const { project } = module;
  const path = normalizePath(join(folder, 'README.md'));
  const readme = project.documents?.find((document) => project.files.getReflectionPath(document) === path);
  if (readme) {
    const [first, ...rest] = readme.content;
    module.readme = [{ ...first, text: first.text.replace(TITLE, '') }, ...rest];
    project.removeReflection(readme);
    project.files.registerReflectionPath(path, module);
  }
  project.files.registerReflectionPath(normalizePath(folder), module);
}

/** Lists a module's errors apart from the classes that users call. */
function groupErrors(project: ProjectReflection): void {
  for (const each of project.getReflectionsByKind(ReflectionKind.Class)) {
    const group = new CommentTag('@group', [{ kind: 'text', text: 'Errors' }]);
    if (each.name.endsWith('Error')) each.comment?.blockTags.push(group);
  }
}

/** Orders the sidebar and the page of contents: the manual's groups, and then the packages. */
function arrange(project: ProjectReflection, root: string): void {
  const { files, children: modules = [], documents = [] } = project;
  const all = [...modules, ...documents];
  const category = (title: string, children: typeof all): ReflectionCategory =>
    Object.assign(new ReflectionCategory(title), { children: [...new Set(children)] });

  /** Finds what a link to this page leads to: its document, or the module that it opens. */
  function find(path: string): typeof all {
    const page = files.resolve(files.registerAbsolute(normalizePath(join(root, path))).target, project);
    return all.filter((child) => child === page);
  }

  const manual = manualGroups(root).map(({ name, pages }) => category(name, pages.flatMap(find)));
  const readmes = documents.filter((document) => !manual.some(({ children }) => children.includes(document)));
  project.categories = [...manual, category(API_REFERENCE, [...modules, ...readmes])];
}
