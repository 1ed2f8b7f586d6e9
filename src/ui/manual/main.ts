// The script of the manual's pages, which read without it.

import '@fontsource-variable/inter/wght.css';
import '../styles/base.css';
import '../styles/controls.css';
import '../styles/manual-frame.css';
import '../styles/manual-article.css';
import { startSearchBox } from './search-box.ts';

startSearchBox(
  document.querySelector('.search') as HTMLElement,
  document.documentElement.dataset.root ?? '',
);

// The outline is open where it has a column of its own.
const wide = matchMedia('(width >= 1180px)');
const openOutline = (): void =>
  void document.querySelector('.outline details')?.toggleAttribute('open', wide.matches);
wide.addEventListener('change', openOutline);
openOutline();

const contents = document.querySelector('.contents') as HTMLElement;
function showCurrentPage(): void {
  const current = contents.querySelector<HTMLElement>('[aria-current]');
  if (current) contents.scrollTop = current.offsetTop - contents.clientHeight / 2;
}
contents.addEventListener('toggle', showCurrentPage);
showCurrentPage();
