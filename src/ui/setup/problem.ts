/** The engine names a bad setting by its path in an experiment file. The page names it as the form does. */

export interface Problem {
  /** The settings that it lies in, such as `['attacks', 0, 1]` for the second step of the first attack. */
  path: (string | number)[];
  field?: string;
  /** For the place beside the field. */
  text: string;
  /** The same with the name of the settings, for any other place. */
  summary: string;
}

/** The names of the form's attacks and watermarks, in order. */
export interface Labels {
  attacks?: string[];
  watermarks?: string[];
}

const KEY = String.raw`\.\w+|\[\d+\]|\["(?:[^"\\]|\\.)*?(?:"|…)\]`;
const ROOTS = 'attacks|watermarks|dataset|pictures|generation|detection|quality|seed';
const PATH = new RegExp(`^(?:the name of )?(${ROOTS})((?:${KEY})*):? (.*)$`, 's');
const TITLES: Partial<Record<string, string>> = {
  dataset: 'Prompts',
  pictures: 'Pictures',
  generation: 'Generation',
  detection: 'Detection',
  quality: 'Quality',
};
const FIELD_TITLES: Partial<Record<string, string>> = {
  max_samples: 'Samples',
  seed: 'Seed',
  prompts: 'A prompt',
  unmarked: 'The folder of unmarked pictures',
  marked: 'A folder of marked pictures',
};

function keysOf(path: string): (string | number)[] {
  return (path.match(new RegExp(KEY, 'g')) ?? []).map((key) => {
    if (key.startsWith('.')) return key.slice(1);
    const inside = key.slice(1, -1);
    // A long name is cut short in a message.
    if (inside.endsWith('…')) return inside.slice(1, -1);
    return JSON.parse(inside) as string | number;
  });
}

function problemAt(
  path: Problem['path'],
  place: string | undefined,
  field: string | undefined,
  rest: string,
): Problem {
  const subject = field && (FIELD_TITLES[field] ?? field);
  const complaint = rest.replace(/, not (null|"")\./, '.');
  const text = [subject, complaint].filter(Boolean).join(' ');
  const needsPlace = place && !(field && FIELD_TITLES[field]);
  return { path, field, text, summary: needsPlace ? `${place}: ${text}` : text };
}

export function locateProblem(
  message: string,
  { attacks = [], watermarks = [] }: Labels = {},
): Problem {
  // What only the model can refuse is reported under the watermark's label.
  const refused = watermarks.findIndex((label) =>
    [': ', '['].some((next) => message.startsWith(`watermark ${label}${next}`)),
  );
  if (refused >= 0) {
    const text = message.slice(
      message.indexOf(': ', `watermark ${watermarks[refused]}`.length) + 2,
    );
    const summary = `${watermarks[refused]}: ${text}`;
    return { path: ['watermarks', refused], field: /^\w+/.exec(text)?.[0], text, summary };
  }
  const [, root, path, rest] = PATH.exec(message) ?? [];
  if (!root) return { path: [], text: message, summary: message };
  const keys = keysOf(path);
  const fieldIn = (found: Problem['path']): string | undefined =>
    found.find((key) => typeof key === 'string');
  if (root === 'seed') return problemAt([root], undefined, root, rest);
  if (root === 'watermarks' && keys.length > 0) {
    const index = Number(keys[0]);
    return problemAt([root, index], watermarks[index], fieldIn(keys), rest);
  }
  if (root === 'attacks' && keys.length > 0) {
    const [name, step = 0] = keys;
    const index = attacks.includes(String(name))
      ? attacks.indexOf(String(name))
      : attacks.findIndex((label) => JSON.stringify(label).startsWith(`"${name}`));
    const field = fieldIn(keys.slice(1));
    return problemAt(
      [root, index, step],
      attacks[index] ?? name,
      field,
      field ? rest : `this attack ${rest}`,
    );
  }
  const isEdit = root === 'quality' && typeof keys[1] === 'number';
  if (isEdit)
    return problemAt([root, ...keys.slice(0, 2)], TITLES[root], fieldIn(keys.slice(2)), rest);
  if (keys.length === 0) return { path: [], text: message, summary: message };
  return problemAt([root], TITLES[root], fieldIn(keys), rest);
}

/** For a page with one watermark, whose name would add nothing. */
export function singleWatermarkProblem(message: string): Problem {
  const label = /^watermark (.+?): /.exec(message)?.[1];
  // A session has one `watermark` where an experiment has a list.
  const located = message.replace(/^session\.watermark/, 'watermarks[0]');
  return locateProblem(located, { watermarks: label ? [label] : [] });
}
