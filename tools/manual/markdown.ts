// Turns one Markdown or source file into HTML, with the anchors that GitHub gives its headings.

import GithubSlugger from 'github-slugger';
import hljs from 'highlight.js/lib/common';
import MarkdownIt, { type Token } from 'markdown-it';

/** A heading and the plain text under it. */
export interface Section {
  level: number;
  anchor: string;
  heading: string;
  text: string;
}

export interface Article {
  html: string;
  sections: Section[];
}

const markdown = new MarkdownIt({ html: true, highlight });
export const { escapeHtml } = markdown.utils;

function highlight(code: string, language: string): string {
  return hljs.getLanguage(language) ? hljs.highlight(code, { language }).value : escapeHtml(code);
}

// What scrolls sideways must take the focus, so that a keyboard can scroll it.
const codeBlock = (code: string, language: string): string =>
  `<pre tabindex="0"><code>${highlight(code, language)}</code></pre>\n`;
markdown.renderer.rules.fence = (tokens, index) =>
  codeBlock(tokens[index].content, tokens[index].info.trim());
markdown.renderer.rules.table_open = () => '<div class="card scroll" tabindex="0"><table>';
markdown.renderer.rules.table_close = () => '</table></div>\n';

function plainText({ type, children, content }: Token): string {
  if (children) return children.map(plainText).join('');
  if (type === 'softbreak') return ' ';
  return type.startsWith('html') ? '' : content;
}

/** The security policy allows no inline style, so a column's alignment becomes a class. */
function alignByClass(cell: Token): void {
  const style = cell.attrGet('style');
  if (style) cell.attrs = [['class', String(style).replace('text-align:', 'align-')]];
}

/** `addressOf` gives the address in the site for each link and picture. */
export function renderMarkdown(source: string, addressOf: (link: string) => string): Article {
  const tokens = markdown.parse(source, {});
  const slugger = new GithubSlugger();
  const sections: Section[] = [];
  for (const [index, token] of tokens.entries()) {
    alignByClass(token);
    for (const child of token.children ?? []) {
      const name = child.type === 'image' ? 'src' : 'href';
      const link = child.attrGet(name);
      if (link !== null) child.attrSet(name, addressOf(String(link)));
    }
    const section = sections.at(-1);
    if (token.type === 'heading_open') {
      const heading = plainText(tokens[index + 1]);
      const anchor = slugger.slug(heading);
      token.attrSet('id', anchor);
      sections.push({ level: Number(token.tag[1]), anchor, heading, text: '' });
    } else if (section && tokens[index - 1].type !== 'heading_open') {
      section.text += ` ${plainText(token)}`;
    }
  }
  for (const section of sections) section.text = section.text.replace(/\s+/g, ' ').trim();
  return { html: markdown.renderer.render(tokens, markdown.options, {}), sections };
}

export function renderSource(file: string, source: string): Article {
  const language = file.split('.').at(-1) ?? '';
  return {
    html: `<h1>${escapeHtml(file)}</h1>\n${codeBlock(source, language)}`,
    sections: [{ level: 1, anchor: '', heading: file, text: '' }],
  };
}
