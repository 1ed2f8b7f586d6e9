// The frame around every page of the manual.

import type { Entry, Group } from './contents.ts';
import { type Article, escapeHtml } from './markdown.ts';

/** What every page shares. Paths start at the site's root. */
export interface Frame {
  script: string;
  styles: string[];
  policy: string;
}

export const HOME = 'manual/index.html';

/** Where a file of the repository is in the site. Markdown and source become pages, and pictures are copied. */
export function pathOf(file: string): string {
  // Hosts hide names that begin with a dot.
  const path = file.startsWith('docs/')
    ? file.slice('docs/'.length)
    : `files/${file.replace(/(^|\/)\./g, '$1_')}`;
  return `manual/${isPicture(file) ? path : `${path.replace(/\.md$/, '')}.html`}`;
}

export const isPicture = (file: string): boolean => /\.(png|jpe?g|svg|webp|gif)$/.test(file);

/** The way from a page to the site's root. Every address starts with it, so the site works under any path. */
export const rootFrom = (path: string): string => '../'.repeat(path.split('/').length - 1);

function outline({ sections }: Article): string {
  const links = sections
    .filter(({ level }) => level === 2 || level === 3)
    .map(
      ({ level, anchor, heading }) =>
        `<a class="level-${level}" href="#${anchor}">${escapeHtml(heading)}</a>`,
    );
  if (links.length < 2) return '';
  return `<nav class="outline" aria-label="On this page">
<details><summary>On this page</summary>${links.join('\n')}</details>
</nav>`;
}

export function layout(path: string, article: Article, groups: Group[], frame: Frame): string {
  const root = rootFrom(path);
  const link = ({ title, file }: Entry, attributes = ''): string =>
    `<a href="${root}${pathOf(file)}"${attributes}>${escapeHtml(title)}</a>`;
  const isCurrent = ({ file }: Entry): boolean => pathOf(file) === path;
  const contents = groups.map(({ title, entries }) => {
    const links = entries.map((entry) =>
      link(entry, isCurrent(entry) ? ' aria-current="page"' : ''),
    );
    return `<li><small>${escapeHtml(title)}</small>${links.join('')}</li>`;
  });
  const order = groups.flatMap(({ entries }) => entries);
  const place = order.findIndex(isCurrent);
  const neighbours = Object.entries({ Previous: place - 1, Next: place + 1 }).map(
    ([label, index]) =>
      place >= 0 && order[index]
        ? `<p><small>${label}</small>${link(order[index])}</p>`
        : '<p></p>',
  );
  return `<!doctype html>
<html lang="en" data-root="${root}">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${frame.policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="referrer" content="no-referrer">
<title>${escapeHtml(article.sections[0].heading)} · Tidemark</title>
<link rel="icon" href="${root}icon.svg">
${frame.styles.map((style) => `<link rel="stylesheet" href="${root}${style}">`).join('\n')}
<script type="module" src="${root}${frame.script}"></script>
</head>
<body>
<header>
<a class="button skip" href="#_article">Skip to the text</a>
<a class="brand" href="${root}"><img src="${root}icon.svg" alt="" width="24" height="24">Tidemark</a>
<nav aria-label="Site"><a href="${root}">Lab</a><a href="${root}${HOME}" aria-current="true">Manual</a></nav>
<button class="menu" popovertarget="_contents">Contents</button>
<div class="search" role="search">
<input type="search" aria-label="Search the manual" placeholder="Search the manual" autocomplete="off" spellcheck="false">
<div class="card results" tabindex="-1" hidden><p role="status"></p><ol class="plain"></ol></div>
</div>
</header>
<div class="columns">
<nav id="_contents" class="contents" aria-label="Contents" popover><ul class="plain">
${contents.join('\n')}
</ul></nav>
${outline(article)}
<main id="_article">
<article>
${article.html}</article>
${place < 0 ? '' : `<nav class="neighbours" aria-label="Previous and next page">${neighbours.join('')}</nav>`}
</main>
</div>
</body>
</html>
`;
}
