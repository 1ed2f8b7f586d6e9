/** Each page with its address after `#/`. A run is shown in the lab, at `#/runs/ID`. */
const PAGES = {
  lab: '',
  inspect: 'inspect',
  mark: 'mark',
  detect: 'detect',
  learn: 'learn',
  runs: 'runs',
  keys: 'keys',
  models: 'models',
  own: 'own',
  compare: 'compare',
  share: 'share',
} as const;

export type Page = keyof typeof PAGES;

export function linkTo(page: Page, ...parts: (string | undefined)[]): string {
  const given = parts.filter(Boolean);
  return `#/${[page === 'lab' && given.length > 0 ? PAGES.runs : PAGES[page], ...given].join('/')}`;
}

/** The lab's form alone, without the first page's story above it. */
export const FORM_LINK = '#/lab';

export function fullLink(fragment: string): string {
  return location.href.split('#')[0] + fragment;
}

class Route {
  #hash = $state(location.hash);
  readonly #path = $derived(this.#hash.split('?')[0].split('/').slice(1));
  /** What follows the page's name. */
  readonly parts = $derived(this.#path.slice(1).filter(Boolean));
  readonly id = $derived(this.#path[0] === PAGES.runs ? this.parts.at(0) : undefined);
  readonly page = $derived(
    (!this.id && (Object.keys(PAGES) as Page[]).find((page) => PAGES[page] === this.#path[0])) ||
      'lab',
  );
  readonly #query = $derived(new URLSearchParams(this.#hash.split('?')[1]));
  readonly showsForm = $derived(this.#hash === FORM_LINK);
  /** The run that is shown beside the form of a link. */
  readonly linkRun = $derived(this.#query.get('run') ?? undefined);
  /** A teacher's link hides the controls that a lesson does not need. */
  readonly focused = $derived(['learn', 'share'].includes(this.page) && this.#query.has('focus'));

  constructor() {
    addEventListener('hashchange', () => (this.#hash = location.hash));
  }

  go(page: Page, ...parts: (string | undefined)[]): void {
    this.open(linkTo(page, ...parts));
  }

  open(fragment: string): void {
    location.hash = fragment;
    this.#hash = fragment;
  }
}

export const route = new Route();
