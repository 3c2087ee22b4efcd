import {
  DefaultTheme,
  type DefaultThemeRenderContext,
  JSX,
  type PageEvent,
  type ProjectReflection,
  type ReflectionCategory,
  type Renderer,
} from 'typedoc';

/** The title of the group that follows the manual's. */
export const API_REFERENCE = 'API reference';

/** The manual begins with where to start, and then the jobs. The front page lists the pages of these groups. */
const GROUPS_IN_FRONT = 2;
const PLAYGROUND = 'playground/index.html';

const element = JSX.createElement;
const link = (href: string | undefined, text: string): JSX.Element => element('a', { href }, text);
const raw = (html: string): JSX.Element => element(JSX.Raw, { html });

/** Typedoc's own theme, with a link to the playground in the sidebar, and signposts on the front page. */
export class SiteTheme extends DefaultTheme {
  constructor(renderer: Renderer) {
    super(renderer);
    renderer.hooks.on('sidebar.begin', (context) =>
      element('nav', { class: 'tsd-navigation' }, link(context.relativeURL(PLAYGROUND), 'Playground')),
    );
  }

  /** The README, with the signposts after its first paragraph. */
  override indexTemplate = (page: PageEvent<ProjectReflection>): JSX.Element => {
    const context = this.getRenderContext(page);
    const [opening, ...rest] = context.markdown(page.model.readme).split(/(?<=<\/p>)/);
    const signs = signposts(context, page.model.categories ?? []);
    return element('div', { class: 'tsd-panel tsd-typography' }, raw(opening), signs, raw(rest.join('')));
  };
}

function signposts(context: DefaultThemeRenderContext, groups: ReflectionCategory[]): JSX.Element {
  const actions = [link(PLAYGROUND, 'Try the playground'), link('modules.html#api-reference', API_REFERENCE)];
  const lists = groups
    .filter(({ title }) => title !== API_REFERENCE)
    .slice(0, GROUPS_IN_FRONT)
    .flatMap(({ title, children }) => [
      element('h2', null, title),
      element('ul', null, ...children.map((page) => element('li', null, link(context.urlTo(page), page.name)))),
    ]);
  return element('nav', { class: 'signposts', 'aria-label': 'Where to go' }, element('p', null, ...actions), ...lists);
}
