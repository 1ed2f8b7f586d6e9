import { type Passage, PASSAGES_PATH } from './passage.ts';
import { type Hit, searchIn } from './search.ts';

const MAX_SHOWN = 20;

function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function itemOf({ address, page, heading, excerpt }: Hit, root: string): HTMLElement {
  const link = element(
    'a',
    element('strong', page === heading ? page : `${page} › ${heading}`),
    element('small', ...excerpt.map((part, place) => (place % 2 ? element('mark', part) : part))),
  );
  link.href = root + address;
  return element('li', link);
}

function describe(count: number): string {
  if (count === 0) return 'Nothing was found. Try fewer or other words.';
  if (count > MAX_SHOWN) return `The best ${MAX_SHOWN} of ${count} sections`;
  return count === 1 ? '1 section' : `${count} sections`;
}

/** Makes the header's search field work. `root` is the way to the site's root. */
export function startSearchBox(box: HTMLElement, root: string): void {
  const input = box.querySelector('input') as HTMLInputElement;
  const panel = box.querySelector('.results') as HTMLElement;
  const [status, list] = panel.children;
  let search: Promise<(query: string) => Hit[]> | undefined;

  async function show(): Promise<void> {
    panel.hidden = !input.value.trim();
    if (!search) status.textContent = 'Loading…';
    search ??= fetch(root + PASSAGES_PATH)
      .then((response) => response.json() as Promise<Passage[]>)
      .then(searchIn);
    try {
      const hits = (await search)(input.value);
      status.textContent = describe(hits.length);
      list.replaceChildren(...hits.slice(0, MAX_SHOWN).map((hit) => itemOf(hit, root)));
      panel.scrollTop = 0;
    } catch {
      search = undefined;
      status.textContent = 'The search could not be loaded. Check the connection, and type again.';
    }
  }

  input.addEventListener('focus', show);
  input.addEventListener('input', show);
  box.addEventListener('keydown', async (event) => {
    const stops: HTMLElement[] = [input, ...list.querySelectorAll('a')];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      stops[stops.indexOf(event.target as HTMLElement) + step]?.focus();
    } else if (event.key === 'Escape') {
      input.focus();
      panel.hidden = true;
    } else if (event.key === 'Enter' && event.target === input) {
      await show();
      list.querySelector('a')?.click();
    }
  });
  // A result on the same page loads nothing that would close the list.
  list.addEventListener('click', () => (panel.hidden = true));
  for (const type of ['pointerdown', 'focusin'])
    addEventListener(type, ({ target }) => {
      if (!box.contains(target as Node)) panel.hidden = true;
    });
}
