import {
  countOf,
  formatChoices,
  formatInterval,
  formatPercent,
  formatRate,
  formatValue,
} from '../../core/format.ts';
import { dataUrl, Markup, markup } from '../../core/markup.ts';
import type { Platform, StageStore } from '../../core/platform.ts';
import { toJson } from '../../core/text.ts';
import { conditionsOf } from '../experiment.ts';
import { CLEAN, type SampleRecord } from '../records.ts';
import type { Run } from '../run.ts';
import { chartData } from './charts.ts';
import { attackedPicture, thumbnail } from './pictures.ts';
import type { Report } from './report.ts';
import { histogramSvg, rocSvg, seriesColour } from './svg.ts';

const SHOWN = { samples: 4, attacks: 8, width: 192 };

const STYLE = new Markup(`
:root{color-scheme:light dark;--ink:#16222b;--soft:#55646f;--line:#d9e0e5;--page:#fff}
@media(prefers-color-scheme:dark){:root{--ink:#e4ebf0;--soft:#9aaab6;--line:#2b3842;--page:#10171c}}
body{font:15px/1.5 system-ui,sans-serif;color:var(--ink);background:var(--page);max-width:62rem;margin:2rem auto;padding:0 1rem;overflow-wrap:anywhere}
h1{margin:0}h2{margin:2.2rem 0 .6rem}h3{margin:1.4rem 0 .4rem;font-size:1rem}
.scroll{overflow-x:auto}table{border-collapse:collapse;width:100%;font-variant-numeric:tabular-nums;overflow-wrap:normal}
th,td{text-align:left;padding:.35rem .7rem .35rem 0;border-bottom:1px solid var(--line)}
small,figcaption,.soft{color:var(--soft)}figure{margin:0}figcaption{font-size:.82rem}
.charts,.pictures{display:grid;gap:.8rem;grid-template-columns:repeat(auto-fill,minmax(17rem,1fr))}
.pictures{grid-template-columns:repeat(auto-fill,minmax(8rem,1fr))}img{width:100%;border-radius:4px;display:block}
svg text{font-size:10px;fill:var(--soft)}.grid{stroke:var(--line);fill:none}
pre{font-size:.8rem;white-space:pre-wrap}`);

function table(header: string[], rows: (string | Markup)[][]): Markup {
  return markup`<div class="scroll"><table><thead><tr>${header.map((name) => markup`<th scope="col">${name}</th>`)}</tr></thead>
<tbody>${rows.map((row) => markup`<tr>${row.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`)}</tbody></table></div>`;
}

function detectionTable({ results, experiment }: Report): Markup {
  const target = `TPR at ${formatPercent(experiment.detection.target_fpr)} FPR`;
  return table(
    [
      'Watermark',
      'Attack',
      target,
      'AUC',
      'Identified',
      'Threshold',
      'Mean score',
      'Marked + unmarked',
    ],
    results.map((result) => [
      result.substitute
        ? markup`${result.watermark} <small>(substitute)</small>`
        : result.watermark,
      result.attack,
      markup`${formatRate(result.tpr)} <small>${formatInterval(result.tpr_ci)}</small>`,
      markup`${formatRate(result.auc)} <small>${formatInterval(result.auc_ci)}</small>`,
      result.identification
        ? markup`${formatRate(result.identification.accuracy)} <small>of ${formatChoices(result.identification.choices)}</small>`
        : '–',
      formatValue(result.threshold),
      formatValue(result.mean_score),
      `${result.n_marked} + ${result.n_unmarked}`,
    ]),
  );
}

function qualityTable({ quality }: Report): Markup {
  const show = (value: number | null): string => (value === null ? '–' : formatValue(value));
  return table(
    ['Watermark', 'Metric', 'Marked', 'Unmarked', 'Samples'],
    quality.map((row) => [
      row.watermark,
      row.metric,
      markup`${show(row.marked)} <small>${row.reason}</small>`,
      show(row.unmarked),
      String(row.n),
    ]),
  );
}

function charts(run: Run): Markup[] {
  const all = chartData(run);
  return conditionsOf(run.experiment).map(([attack]) => {
    const series = all.filter((each) => each.attack === attack);
    const legend = series.map(
      ({ watermark }, i) => markup` <span style="color:${seriesColour(i)}">■</span> ${watermark}`,
    );
    const histograms = series.map(
      (
        { watermark, histogram },
        i,
      ) => markup`<figure>${histogramSvg(`Scores of ${watermark} under ${attack}`, histogram, seriesColour(i))}
<figcaption>${watermark}: marked in colour, unmarked in grey</figcaption></figure>`,
    );
    return markup`<h3>${attack === CLEAN ? 'No attack' : attack}</h3><div class="charts"><figure>
${rocSvg(
  `ROC curves under ${attack}`,
  series.map(({ roc }) => roc),
)}<figcaption>ROC:${legend}</figcaption></figure>${histograms}</div>`;
  });
}

async function samplePictures(
  { sample, prompt, pictures }: SampleRecord,
  { experiment }: Run,
  store: Pick<StageStore, 'get'>,
  platform: Platform,
): Promise<Markup> {
  const labels = ['Unmarked', ...experiment.watermarks.map(({ label }) => label)];
  const views = [
    ...labels.map((caption, column) => ({ caption, key: pictures[column], attack: CLEAN })),
    ...Object.keys(experiment.attacks)
      .slice(0, SHOWN.attacks)
      .map((attack) => ({ caption: `${labels[1]}, ${attack}`, key: pictures[1], attack })),
  ];
  const figures: Markup[] = [];
  for (const { caption, ...view } of views) {
    const image = await attackedPicture({ ...view, sample }, experiment, store, platform);
    const source = image && dataUrl('image/jpeg', await thumbnail(image, SHOWN.width, platform));
    if (source)
      figures.push(
        markup`<figure><img src="${source}" alt="${caption}: ${prompt}"><figcaption>${caption}</figcaption></figure>`,
      );
  }
  return markup`<h3>Sample ${sample}: ${prompt}</h3><div class="pictures">${figures}</div>`;
}

/** `report.html`: one file with no script, which opens offline. */
export async function renderReport(
  run: Run,
  report: Report,
  store: Pick<StageStore, 'get'>,
  platform: Platform,
): Promise<string> {
  const { experiment, environment } = report;
  const samples: Markup[] = [];
  for (const record of run.records.slice(0, SHOWN.samples))
    samples.push(await samplePictures(record, run, store, platform));
  const title = `${experiment.watermarks.map(({ label }) => label).join(', ')} on ${experiment.model}`;
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>${title} · Tidemark</title><style>${STYLE}</style></head><body><main>
<h1>${title}</h1>
<p class="soft">${countOf(run.records.length, 'sample')} · Tidemark ${environment.tidemark} · ${environment.runtime} · ${environment.host}</p>
<h2>Detection</h2>${detectionTable(report)}
<ul class="soft">${report.notes.map((note) => markup`<li>${note}</li>`)}</ul>
${report.quality.length > 0 && markup`<h2>Quality</h2>${qualityTable(report)}`}
<h2>ROC curves and scores</h2>${charts(run)}
<h2>Pictures</h2>${samples}
<h2>Experiment</h2><pre>${toJson(experiment)}</pre>
</main></body></html>
`.text;
}
