/** Users' text in LaTeX, with no package and only the fonts that every installation has. */

import { codePointOf, measureBy } from '../text-layout.ts';

const GREEK = {
  αβγδεζηθ: 'alpha beta gamma delta varepsilon zeta eta theta',
  ικλμνξπρ: 'iota kappa lambda mu nu xi pi rho',
  στυφχψω: 'sigma tau upsilon varphi chi psi omega',
  ΓΔΘΛΞΠΣΦΨΩ: 'Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega',
};
const SYMBOLS = { '×∞±≤≥≈·→↑↓µ': 'times infty pm leq geq approx cdot to uparrow downarrow mu' };

const COMMANDS = new Map([
  ...[...'&%#_{}'].map((mark) => [mark, `\\${mark}`] as const),
  ...Object.entries({
    '\\': '\\textbackslash{}',
    '~': '\\textasciitilde{}',
    '^': '\\textasciicircum{}',
    '<': '\\textless{}',
    '>': '\\textgreater{}',
    '|': '\\textbar{}',
    '[': '{[}',
    '*': '{*}',
    '`': '{}`',
    $: '$\\$$',
    '–': '--',
    '—': '---',
    '−': '$-$',
    '°': '$^\\circ$',
    '…': '\\ldots{}',
  }),
  ...Object.entries({ ...GREEK, ...SYMBOLS }).flatMap(([characters, names]) =>
    names.split(' ').map((name, index) => [characters[index], `$\\${name}$`] as const),
  ),
]);

/** What LaTeX's default encoding can set: ASCII, quotation marks, and Latin letters with the usual accents. */
function isAlwaysKnown(character: string): boolean {
  if (/[ -~ßæÆœŒøØłŁı‘’“”]/.test(character)) return true;
  const accented = /^[a-z][\u0300-\u0304\u0306-\u0308\u030a-\u030c\u0327]$/i;
  return character < '\u017f' && accented.test(character.normalize('NFD'));
}

const CHARACTER_MACRO = String.raw`% A character that this document cannot set is shown as its code. XeLaTeX and LuaLaTeX set any that their font has.
\ifdefined\tidemarkchar\else\protected\gdef\tidemarkchar#1#2{\ifdefined\Umathchar#1\else
  \ifnum\pdfstrcmp{\encodingdefault}{OT1}=0 (#2)\else
  \ifcsname u8:\detokenize{#1}\endcsname#1\else(#2)\fi\fi\fi}\fi%`;

/** `latex`, after the definition that its rarer characters need, if it has any. */
export function withCharacterMacro(latex: string): string {
  return latex.includes('\\tidemarkchar{') ? `${CHARACTER_MACRO}\n${latex}` : latex;
}

export function oneLine(text: string): string {
  return text.replace(/[ \t\r\n\u2028\u2029]+/g, ' ');
}

/** A control character becomes its code, such as U+000B. With `codesOnly`, so does any that a document may lack. */
export function escapeLatex(text: string, codesOnly = false): string {
  const characters = [...oneLine(text).normalize('NFC')];
  const escaped = characters.map((character, index) => {
    // Two hyphens would become a dash.
    if (character === '-' && characters[index + 1] === '-') return '-{}';
    const known = COMMANDS.get(character) ?? (isAlwaysKnown(character) ? character : undefined);
    if (known !== undefined) return known;
    const code = codePointOf(character);
    return codesOnly || /\p{C}/u.test(character)
      ? `(${code})`
      : `\\tidemarkchar{${character}}{${code}}`;
  });
  return escaped.join('');
}

const emsOf = measureBy(
  [
    ["il.,:;'!|[]`‘’", 0.28],
    [' fj-', 0.34],
    ['Irst()_', 0.4],
    ['acegoz0123456789/\\{}*$?"–~^°', 0.5],
    ['bdhknpquvxyJS', 0.56],
    ['wBCEFLPTZ', 0.73],
    ['ADGHKNOQRUVXY&+=<>−×±', 0.79],
    ['m%#@', 0.84],
  ],
  1,
);

/** The width in ems of Computer Modern, at most. A character that may be shown as its code counts as that. */
export function latexEms(text: string): number {
  const shown = [...text].map((character) =>
    COMMANDS.has(character) || isAlwaysKnown(character) ? character : `(${codePointOf(character)})`,
  );
  return emsOf(shown.join(''));
}
