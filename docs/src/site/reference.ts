import { existsSync } from 'node:fs';
import { join } from 'node:path';
import {
  Application,
  Converter,
  type DocumentReflection,
  JSX,
  Logger,
  LogLevel,
  normalizePath,
  type ProjectReflection,
  ReflectionKind,
  TSConfigReader,
  TypeDocReader,
} from 'typedoc';
import { type EntryPoint, entryPoints } from './entry-points.ts';
import { manualPages, ROOT } from './repository.ts';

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
    readme: existsSync(join(root, 'README.md')) ? join(root, 'README.md') : 'none',
    out,
  };
  const app = await Application.bootstrap(options, [new TypeDocReader(), new TSConfigReader()]);
  if (app.logger.hasErrors()) return ["typedoc's configuration is not valid"];
  const log = (app.logger = new ProblemLog());

  app.converter.on(Converter.EVENT_CREATE_DOCUMENT, (_, document) => takeTitle(document));
  app.converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => nameModules(project, entries));
  app.renderer.hooks.on('sidebar.begin', (page) => playgroundLink(page.relativeURL('playground/index.html')));

  const project = await app.convert();
  if (project) {
    app.validate(project);
    await app.generateOutputs(project);
  }
  return log.problems;
}

/** Makes a page's first heading its title. Typedoc would use the file's name. */
function takeTitle(document: DocumentReflection): void {
  const [, heading] = /^# (.+)/.exec(document.content.map(({ text }) => text).join('')) ?? [];
  if (!heading) return;
  const isReadme = document.project.files.getReflectionPath(document)?.endsWith('/README.md');
  document.name = `${isReadme ? 'About ' : ''}${heading.replaceAll('`', '')}`;
}

/** Calls each module what it is imported as, and lets a link to a package's folder lead to it. */
function nameModules(project: ProjectReflection, entries: EntryPoint[]): void {
  for (const module of project.getChildrenByKind(ReflectionKind.Module)) {
    const path = project.files.getReflectionPath(module);
    const entry = entries.find(({ source }) => normalizePath(source) === path);
    if (!entry) throw new Error(`the module ${module.name} is not an entry point`);
    module.name = entry.specifier;
    if (entry.folder) project.files.registerReflectionPath(normalizePath(entry.folder), module);
  }
}

function playgroundLink(href: string): JSX.Element {
  return JSX.createElement('nav', { class: 'tsd-navigation' }, JSX.createElement('a', { href }, 'Playground'));
}
