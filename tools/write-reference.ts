// Writes the manual's generated pages and lists from the source. Tests check that they are current.

import { readFileSync, writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { attacks } from '../src/attacks/registry.ts';
import { formatBytes } from '../src/core/formats/display.ts';
import { type ConfigurableMethod, describeParameters } from '../src/core/settings/method.ts';
import { datasets } from '../src/datasets/registry.ts';
import { generationSchema } from '../src/diffusion/settings.ts';
import { detectionSchema } from '../src/evaluation/experiment/detection-settings.ts';
import { qualitySchema } from '../src/evaluation/experiment/experiment.ts';
import { TABLE_FORMATS } from '../src/evaluation/report/tables/table-formats.ts';
import { metrics } from '../src/metrics/registry.ts';
import { downloadSourceOf, HELPERS } from '../src/networks/helpers/catalogue.ts';
import { GLOSSARY } from '../src/ui/learn/glossary.ts';
import { allWatermarkMethods } from '../src/watermarks/methods.ts';

const markdown = (header: string[], rows: string[][]): string =>
  TABLE_FORMATS.md({ name: '', title: '', notes: [], header, rows })
    .replaceAll('\\_', '_')
    .replaceAll('\\`', '`');

function parameterTable(method: Pick<ConfigurableMethod, 'parameters'>): string {
  const rows = describeParameters(method).map(
    ({ name, description, default: usual, choices, min, max }) => [
      `\`${name}\``,
      usual === undefined ? '' : JSON.stringify(usual),
      choices?.join(', ') ?? (max === undefined || max > 1e15 ? '' : `${min} to ${max}`),
      description,
    ],
  );
  return rows.length > 0 ? markdown(['Parameter', 'Default', 'Values', 'Meaning'], rows) : '';
}

function section(method: ConfigurableMethod): string {
  const swaps = Object.entries(method.alternatives ?? {}).map(
    ([other, usual]) => ` Give \`${other}\` or \`${usual}\`, not both.`,
  );
  return `### ${method.name}\n\n${method.title}. ${method.summary}${swaps.join('')} (${method.citation}.)\n\n${parameterTable(method)}`;
}

export async function formatted(text: string): Promise<string> {
  return format(text, { ...(await resolveConfig('docs/methods.md')), parser: 'markdown' });
}

export function reference(): Promise<string> {
  const text = [
    '# Methods and parameters',
    "`npm run docs` writes this page from the methods' own descriptions.",
    ...Object.entries({
      generation: generationSchema,
      detection: detectionSchema,
      quality: qualitySchema,
    }).map(
      ([name, parameters]) => `## Settings in \`${name}\`\n\n${parameterTable({ parameters })}`,
    ),
    '## Watermarks',
    ...allWatermarkMethods().map(section),
    '## Attacks',
    ...attacks.all().map(section),
    '## Metrics',
    markdown(
      ['Name', 'Kind', 'Better', 'Network', 'What it is', 'Source'],
      metrics
        .all()
        .map(({ name, kind, higherIsBetter, needs, summary, citation }) => [
          name,
          kind,
          higherIsBetter ? 'higher' : 'lower',
          needs?.id ?? '',
          summary,
          citation,
        ]),
    ),
    '## Datasets',
    markdown(
      ['Name', 'What it is', 'Source'],
      datasets.all().map(({ name, summary, citation }) => [name, summary, citation]),
    ),
    '## Helper networks',
    markdown(
      ['Id', 'Network', 'Size', 'From', 'Licence'],
      HELPERS.map((helper) => [
        helper.id,
        helper.title,
        formatBytes(helper.bytes),
        downloadSourceOf(helper)?.split('@')[0] ?? 'your own file',
        helper.licence,
      ]),
    ),
  ].join('\n\n');
  return formatted(text);
}

export function glossary(): Promise<string> {
  const terms = Object.entries(GLOSSARY).map(
    ([term, meaning]) =>
      `## ${/^[a-z]{2}/.test(term) ? term[0].toUpperCase() + term.slice(1) : term}\n\n${meaning}`,
  );
  const opening =
    'The [primer](primer.md) explains the main ideas with pictures. In the page, a word with a dotted line under it opens the same text. `npm run docs` writes this page from `src/ui/learn/glossary.ts`.';
  return formatted(['# Glossary', opening, ...terms].join('\n\n'));
}

if (process.argv[1].endsWith('write-reference.ts')) {
  const { libraryReference } = await import('./library-reference.ts');
  const { withCurrentLists } = await import('./reference-lists.ts');
  const lists = await withCurrentLists(readFileSync('docs/reference.md', 'utf8'));
  writeFileSync('docs/reference.md', await formatted(lists));
  writeFileSync('docs/methods.md', await reference());
  writeFileSync('docs/glossary.md', await glossary());
  writeFileSync('docs/api.md', await formatted(libraryReference()));
}
