// Draws the figures of docs/primer.md with the pocket model and a built-in photograph.

import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import sharp from 'sharp';
import { markup } from '../src/core/formats/markup.ts';
import { mapSeries } from '../src/core/queue.ts';
import { parseExperiment } from '../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../src/evaluation/experiment/planner.ts';
import { openPipeline } from '../src/evaluation/pipeline/pipeline.ts';
import { chartData } from '../src/evaluation/report/charts.ts';
import { rateAxis } from '../src/evaluation/report/figures/axes.ts';
import type { Naming } from '../src/evaluation/report/figures/figure.ts';
import { svgFile } from '../src/evaluation/report/figures/svg.ts';
import { histogramPlot, plotOf } from '../src/evaluation/report/figures/plots.ts';
import { readShard } from '../src/evaluation/runs/run-file.ts';
import type { InspectedPicture } from '../src/lab/inference/inspected-picture.ts';
import type { InspectRequest } from '../src/lab/inference/inspection.ts';
import { InspectionMemory, Inspector } from '../src/lab/inference/inspector.ts';
import { nodePlatform } from '../src/platform/node/index.ts';
import { colourise } from '../src/ui/inspect/colours.ts';
import { recordedExperiment } from '../src/ui/story/script.ts';
import type { Panel } from '../src/watermarks/watermark.ts';

const FOLDER = 'docs/images';
const SIDE = 220;
const GAP = 12;
const platform = nodePlatform();
const quiet = (): Promise<void> => Promise.resolve();

async function tileOf(content: Blob | Panel): Promise<Buffer> {
  if (content instanceof Blob)
    return sharp(await content.arrayBuffer())
      .resize(SIDE, SIDE)
      .png()
      .toBuffer();
  const { width, height, values, limit } = content;
  return sharp(colourise(values, limit), { raw: { width, height, channels: 4 } })
    .resize(SIDE, SIDE, { kernel: 'nearest' })
    .png()
    .toBuffer();
}

async function saveRow(name: string, tiles: Record<string, Blob | Panel>): Promise<void> {
  const leftOf = (index: number): number => GAP + index * (SIDE + GAP);
  const width = leftOf(Object.keys(tiles).length);
  const captions = Object.keys(tiles).map(
    (caption, index) => markup`<text x="${leftOf(index)}" y="${SIDE + 34}">${caption}</text>`,
  );
  const sheet = markup`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${SIDE + 46}" font-family="sans-serif" font-size="14"><rect width="100%" height="100%" fill="#fff"/>${captions}</svg>`;
  const layers = await mapSeries(Object.values(tiles), async (tile, index) => ({
    input: await tileOf(tile),
    left: leftOf(index),
    top: GAP,
  }));
  await sharp(Buffer.from(sheet.text))
    .composite(layers)
    .jpeg({ quality: 88 })
    .toFile(`${FOLDER}/${name}.jpg`);
}

async function inspect(name: string, request: InspectRequest = {}): Promise<InspectedPicture> {
  const memory = new InspectionMemory();
  const plan = await planExperiment(parseExperiment(recordedExperiment(name)), platform, {
    givenPictures: 'photograph' in request,
  });
  const pipeline = await openPipeline(plan, platform, memory.store);
  return new Inspector(pipeline, platform, memory).generate(quiet, request);
}

async function drawLatentFigures(): Promise<void> {
  const inspected = await inspect('GS');
  const { mechanism, picture, unmarked } = inspected.inspection;
  const { inversion } = await inspected.probe([], quiet);
  if (!mechanism || !inversion) throw new Error('Gaussian Shading is a latent watermark.');
  const { noise, frames, key } = mechanism;
  await saveRow('diffusion', {
    'The start noise': noise,
    'After 6 of 12 steps': frames[5].latent,
    'After all 12 steps': frames[11].latent,
    'Decoded into a picture': picture,
  });
  await saveRow('inversion', {
    'The picture': picture,
    'The noise that is recovered': inversion.noise,
    'The true start noise': noise,
  });
  await saveRow('latent-watermark', {
    Unmarked: unmarked,
    Marked: picture,
    'The 256 bits of the message': key[0],
    'The bits that are read back': inversion.recovered[0],
  });
}

async function drawPixelFigure(): Promise<void> {
  const { inspection: made } = await inspect('DwtDctSvd', { photograph: 'astronaut.jpg' });
  await saveRow('pixel-watermark', {
    Unmarked: made.unmarked,
    Marked: made.picture,
    [`Their difference, times ${made.gain}`]: made.difference,
  });
}

function drawCharts(): void {
  const charts = chartData(readShard(readFileSync('public/example/samples.jsonl', 'utf8')));
  const [clean, turned] = ['none', 'Rotation 15'].flatMap(
    (attack) => charts.find((each) => each.watermark === 'TR' && each.attack === attack) ?? [],
  );
  const naming = (name: string, title: string): Naming => ({
    name,
    title,
    description: title,
    notes: [],
  });
  const figures = [
    histogramPlot(naming('scores-clean', 'Scores with no attack'), 'Score', clean.histogram, 0),
    histogramPlot(naming('scores-turned', 'Scores after a turn'), 'Score', turned.histogram, 0),
    plotOf(
      naming('roc', 'ROC curves'),
      rateAxis('False positive rate'),
      rateAxis('True positive rate'),
      [
        { label: 'No attack', points: clean.roc },
        { label: 'Turned by 15°', points: turned.roc },
        { label: 'Guessing', points: [0, 1].map((x) => ({ x, y: x })) },
      ],
    ),
  ];
  for (const figure of figures) writeFileSync(`${FOLDER}/${figure.name}.svg`, svgFile(figure));
}

mkdirSync(FOLDER, { recursive: true });
await drawLatentFigures();
await drawPixelFigure();
drawCharts();
