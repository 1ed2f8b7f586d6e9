import { countOf, showsPixels } from '../../core/formats/display.ts';
import { dataUrl, Markup, markup } from '../../core/formats/markup.ts';
import { toJson } from '../../core/formats/text.ts';
import type { Platform, StageStore } from '../../core/host/platform.ts';
import { posterOf } from '../../core/media/media.ts';
import { CLEAN, type SampleRecord, sampleTitle, usedRecords } from '../runs/records.ts';
import { describeRuntime } from '../runs/environment.ts';
import type { Run } from '../runs/run.ts';
import { coverageText } from '../runs/shards.ts';
import { chartData } from './charts.ts';
import { curveFigures, overviewFigures } from './figures/all.ts';
import type { Figure } from './figures/figure.ts';
import { attacksIn, scoreFigures } from './figures/scores.ts';
import { inlineSvg } from './figures/svg.ts';
import { requestFor } from './picture-request.ts';
import { attackedPicture, thumbnail } from './pictures.ts';
import type { Report } from './report.ts';
import { type Cell, type Table, textOf } from './table.ts';
import { tablesOf } from './tables.ts';
import { sourceTitle } from './titles.ts';

const SHOWN = { samples: 4, attacks: 8, width: 192 };

const STYLE = new Markup(`
:root{color-scheme:light dark;--ink:#16222b;--soft:#55646f;--line:#d9e0e5;--page:#fff}
@media(prefers-color-scheme:dark){:root{--ink:#e4ebf0;--soft:#9aaab6;--line:#2b3842;--page:#10171c}}
body{font:15px/1.5 system-ui,sans-serif;color:var(--ink);background:var(--page);max-width:64rem;margin:2rem auto;padding:0 1rem;overflow-wrap:anywhere}
h1{margin:0}h2{margin:2.2rem 0 .6rem}h3{margin:1.4rem 0 .4rem;font-size:1rem}
.scroll{overflow-x:auto}table{border-collapse:collapse;width:100%;font-variant-numeric:tabular-nums;overflow-wrap:normal}
th,td{text-align:left;padding:.35rem .7rem .35rem 0;border-bottom:1px solid var(--line)}
small,figcaption,.soft{color:var(--soft)}figure{margin:0}figcaption{font-size:.82rem}
.charts figure{width:min-content;min-width:min(330px,100%)}.charts{display:flex;flex-wrap:wrap;gap:.6rem;margin:1rem 0}.number{text-align:right}td.number{white-space:nowrap}.lines{white-space:pre-line}
.pictures{display:grid;gap:.8rem;grid-template-columns:repeat(auto-fill,minmax(8rem,1fr))}img{width:100%;border-radius:4px;display:block}.small{image-rendering:pixelated}
svg{max-width:100%;height:auto}
pre{font-size:.8rem;white-space:pre-wrap}`);

const isNumeric = (cell: Cell): boolean => typeof cell !== 'string' || /^[\d.]+–[\d.]+$/.test(cell);

function table({ header, rows }: Table): Markup {
  const cell = (each: Cell): Markup =>
    markup`<td${isNumeric(each) && markup` class="number"`}>${textOf(each)}</td>`;
  const heading = (name: string, column: number): Markup =>
    markup`<th scope="col"${rows.some((row) => isNumeric(row[column])) && markup` class="number"`}>${name}</th>`;
  return markup`<div class="scroll" tabindex="0"><table><thead><tr>${header.map(heading)}</tr></thead>
<tbody>${rows.map((row) => markup`<tr>${row.map(cell)}</tr>\n`)}</tbody></table></div>`;
}

function figureRow(figures: Figure[]): Markup {
  return markup`<div class="charts">${figures.map((figure) => markup`<figure><figcaption>${figure.title}</figcaption>${inlineSvg(figure)}<small>${figure.notes.join(' ')}</small></figure>`)}</div>`;
}

/** A long table starts folded. */
function section(content: Table): Markup {
  return content.rows.length > 40
    ? markup`<h2>${content.title}</h2><details><summary>${countOf(content.rows.length, 'row')}</summary>${table(content)}</details>`
    : markup`<h2>${content.title}</h2>${content.name === 'breaking-points' && markup`<p class="soft">${content.caption}</p>`}${table(content)}`;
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
    (view) => view.attack === CLEAN || !experiment.generation.num_frames,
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
  return markup`<h3>Sample ${record.sample}: ${title}</h3><div class="pictures">${figures}</div>`;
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
  const charts = chartData(run);
  const samples: Markup[] = [];
  for (const record of experiment.table ? [] : records.slice(0, SHOWN.samples))
    samples.push(await samplePictures(record, run, store, platform));
  const partial = report.partial ? ` (partial run: ${coverageText(report.partial)})` : '';
  const title = `${experiment.watermarks.map(({ label }) => label).join(', ')} on ${sourceTitle(experiment)}${partial}`;
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>${title} · Tidemark</title><style>${STYLE}</style></head><body><main>
<h1>${title}</h1>
<p class="soft">${countOf(records.length, 'sample')} · Tidemark ${environment.tidemark} · ${[describeRuntime(environment), environment.host].filter(Boolean).join(' · ')}</p>
${figureRow(overviewFigures(report))}
<ul class="soft">${report.notes.map((note) => markup`<li>${note}</li>`)}</ul>
${tablesOf(report)
  .filter(({ name }) => name !== 'leaderboard')
  .map(section)}
${figureRow(curveFigures(report))}
${report.results.length > 0 && markup`<h2>ROC curves and scores</h2>${attacksIn(report).map((attack) => figureRow(scoreFigures(report, charts, attack)))}`}
${samples.length > 0 && markup`<h2>Pictures</h2>${samples}`}
<h2>Methods</h2><p class="lines">${report.methods}</p>
${!experiment.table && markup`<h2>Experiment</h2><pre>${toJson(experiment)}</pre>`}
</main></body></html>
`.text;
}
