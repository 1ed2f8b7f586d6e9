import { countOf, showsPixels } from '../../core/formats/display.ts';
import { dataUrl, type Markup, markup } from '../../core/formats/markup.ts';
import { toJson } from '../../core/formats/text.ts';
import type { Platform, StageStore } from '../../core/host/platform.ts';
import { posterOf } from '../../core/media/media.ts';
import {
  attackTitle,
  CLEAN,
  type SampleRecord,
  sampleTitle,
  usedRecords,
} from '../runs/records.ts';
import { runsOnClips } from '../experiment/runs-on-clips.ts';
import { describeRuntime } from '../runs/environment.ts';
import type { Run } from '../runs/run.ts';
import { coverageText } from '../runs/shards.ts';
import { chartData } from './charts.ts';
import { warningsOf } from './notes/result-caveats.ts';
import { curveFigures, shownOverview } from './figures/all.ts';
import { attacksIn, scoreFigures } from './figures/scores.ts';
import { figureRow, folded, STYLE, tableSection } from './html-parts.ts';
import { requestFor } from './picture-request.ts';
import { attackedPicture, thumbnail } from './pictures.ts';
import type { Report } from './report.ts';
import { summaryOf } from './summary.ts';
import { tablesOf } from './tables/tables.ts';
import { sourceTitle } from './titles.ts';

const SHOWN = { samples: 4, attacks: 8, width: 192 };

/** The title counts more watermarks than this, and does not name them. */
const MOST_NAMED = 4;
/** A longer list of notes starts folded. */
const MOST_NOTES = 6;

function findingsSection(report: Report): Markup {
  const { headline, findings, basis } = summaryOf(report);
  const list = markup`<ul>${findings.map((finding) => markup`<li>${finding}</li>`)}</ul>`;
  const content = headline
    ? markup`<p>${headline}</p>${folded('What happened to each watermark', list)}`
    : findings.map((finding) => markup`<p>${finding}</p>`);
  return markup`<section class="findings" aria-label="Findings">${content}<small>${basis}</small></section>`;
}

/** The first notes stay in view, and warnings lead. */
function notesSection(report: Report): Markup {
  const warnings = new Set(warningsOf(report.results));
  const notes = report.notes.toSorted((a, b) => Number(warnings.has(b)) - Number(warnings.has(a)));
  const list = (part: string[]): Markup =>
    markup`<ul class="soft">${part.map((note) => markup`<li>${note}</li>`)}</ul>`;
  const rest = notes.slice(MOST_NOTES);
  return markup`<h2>Reading these numbers</h2>${list(notes.slice(0, MOST_NOTES))}${rest.length > 0 && folded(countOf(rest.length, 'more note'), list(rest))}`;
}

function scoresSection(run: Run, report: Report): Markup {
  const charts = chartData(run);
  const rows = attacksIn(report).map((attack) =>
    folded(attackTitle(attack), figureRow(scoreFigures(report, charts, attack))),
  );
  return markup`<h2>ROC curves and scores</h2>${rows}`;
}

async function samplePictures(
  record: SampleRecord,
  { experiment }: Run,
  store: Pick<StageStore, 'get'>,
  platform: Platform,
): Promise<Markup> {
  const title = sampleTitle(record);
  const labels = experiment.watermarks.map(({ label }) => label);
  const views = [
    ...['Unmarked', ...labels].map((caption, column) => ({ caption, column, attack: CLEAN })),
    ...Object.keys(experiment.attacks)
      .slice(0, SHOWN.attacks)
      .map((attack) => ({ caption: `${labels[0]}, ${attack}`, column: 1, attack })),
  ];
  const figures: Markup[] = [];
  // Encoding clips again would take far longer than the rest of the report.
  for (const { caption, column, attack } of views.filter(
    (view) => view.attack === CLEAN || !runsOnClips(experiment),
  )) {
    const image = await attackedPicture(
      requestFor(record, labels, column, attack),
      experiment,
      store,
      platform,
    );
    if (!image) continue;
    const shown = posterOf(image);
    const isSmall = showsPixels(shown.width);
    const source = isSmall
      ? dataUrl('image/png', await platform.codecs.encodePng(shown))
      : dataUrl('image/jpeg', await thumbnail(shown, SHOWN.width, platform));
    figures.push(
      markup`<figure><img src="${source}" alt="${caption}: ${title}"${isSmall && markup` class="small"`}><figcaption>${caption}</figcaption></figure>`,
    );
  }
  return folded(
    `Sample ${record.sample}: ${title}`,
    markup`<div class="pictures">${figures}</div>`,
  );
}

/** `report.html`: one file with no script, which opens offline. */
export async function renderReport(
  run: Run,
  report: Report,
  store: Pick<StageStore, 'get'>,
  platform: Platform,
): Promise<string> {
  const { experiment, environment } = report;
  const records = usedRecords(run.records);
  const samples: Markup[] = [];
  for (const record of experiment.table ? [] : records.slice(0, SHOWN.samples))
    samples.push(await samplePictures(record, run, store, platform));
  const partial = report.partial ? ` (partial run: ${coverageText(report.partial)})` : '';
  const labels = experiment.watermarks.map(({ label }) => label);
  const subject =
    labels.length > MOST_NAMED ? countOf(labels.length, 'watermark') : labels.join(', ');
  const [main, ...others] = tablesOf(report).map(tableSection);
  const title = `${subject} on ${sourceTitle(experiment)}${partial}`;
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>${title} · Tidemark</title><style>${STYLE}</style></head><body><main>
<h1>${title}</h1>
<p class="soft">${countOf(records.length, 'sample')} · Tidemark ${environment.tidemark} · ${[describeRuntime(environment), environment.host].filter(Boolean).join(' · ')}</p>
${report.results.length > 0 && findingsSection(report)}
${main}
${report.notes.length > 0 && notesSection(report)}
${figureRow([...shownOverview(report), ...curveFigures(report)])}
${others}
${report.results.length > 0 && scoresSection(run, report)}
${samples.length > 0 && markup`<h2>Pictures</h2>${samples}`}
<h2>Methods</h2><p class="lines">${report.methods}</p>
${!experiment.table && folded('The experiment file', markup`<pre>${toJson(experiment)}</pre>`)}
</main></body></html>
`.text;
}
