/** Each page with its address after `#/`. A run is shown in the lab, at `#/runs/ID`. */
const PAGES = {
  lab: '',
  inspect: 'inspect',
  detect: 'detect',
  runs: 'runs',
  keys: 'keys',
  models: 'models',
} as const;

export type Page = keyof typeof PAGES;

export function linkTo(page: Page, id?: string): string {
  return id ? `#/runs/${id}` : `#/${PAGES[page]}`;
}

class Route {
  #hash = $state(location.hash);
  readonly id = $derived(/^#\/runs\/(\w+)/.exec(this.#hash)?.[1]);
  readonly page = $derived(
    (Object.keys(PAGES) as Page[]).find((page) => linkTo(page) === this.#hash) ?? 'lab',
  );

  constructor() {
    addEventListener('hashchange', () => (this.#hash = location.hash));
  }

  go(page: Page, id?: string): void {
    this.#hash = location.hash = linkTo(page, id);
  }
}

export const route = new Route();
