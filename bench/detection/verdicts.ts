// For each image watermark: false alarms on 1,000 unmarked pictures, wrong keys, and the time of a detection.
// It takes the --out folder of bench/experiments/methods.json, and adds to its store. With I/N after it, it only fills the store.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { toJson } from '../../src/core/formats/text.ts';
import { chunks, mean, range } from '../../src/core/math/numbers.ts';
import { mapSeries } from '../../src/core/queue.ts';
import { Random } from '../../src/core/random/random.ts';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../../src/evaluation/experiment/planner.ts';
import type { LatentScheme } from '../../src/evaluation/pipeline/latent-scheme.ts';
import { openPipeline } from '../../src/evaluation/pipeline/pipeline.ts';
import type { LatentReading } from '../../src/evaluation/pipeline/scheme.ts';
import { parseShard } from '../../src/evaluation/runs/run.ts';
import { successRates } from '../../src/evaluation/statistics/rates.ts';
import { folderStore } from '../../src/platform/node/folder-store.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { watermarks } from '../../src/watermarks/registry.ts';
import { requiredNetworks } from '../../src/evaluation/pipeline/generator.ts';
import { createWatermark } from '../../src/watermarks/spec.ts';
import type { Detection, Watermark } from '../../src/watermarks/watermark.ts';
import { median, secondsOf } from '../support.ts';

const [folder, part] = process.argv.slice(2);
const platform = nodePlatform({ threads: part ? 1 : undefined });
const given = JSON.parse(readFileSync('bench/experiments/methods.json', 'utf8')) as object;
const plan = await planExperiment(
  parseExperiment({ ...given, dataset: { max_samples: 1000 } }),
  platform,
);
const pipeline = await openPipeline(plan, platform, folderStore(join(folder, 'stages')));
const schemes = pipeline.schemes as LatentScheme[];
const { generator } = schemes[0];
const { model, latentShape: shape } = requiredNetworks(generator);
const context = { shape, modelContext: { ...generator.modelContext, model } };

async function unmarkedPValues(index: number, readers: LatentScheme[]): Promise<number[]> {
  const sample = pipeline.source.sample(index);
  const picture = await sample.unmarked();
  return mapSeries(readers, async (scheme) => (await scheme.detect([picture], sample))[0].p_value);
}

if (part) {
  const { index, count } = parseShard(part);
  const inverting = schemes.filter(({ until }, place) => place === 0 || until > 0);
  for (const sample of range(1000).filter((each) => each % count === index))
    await unmarkedPValues(sample, inverting);
  process.exit();
}

const rows = await mapSeries(schemes, async (scheme, index) => {
  const { spec, watermark: mark } = scheme;
  const read = async (place: number, marked: boolean): Promise<LatentReading> => {
    const sample = pipeline.source.sample(place);
    return (await scheme.read([await (marked ? scheme.mark(sample) : sample.unmarked())]))[0];
  };
  const [marked, unmarked] = await mapSeries([true, false], (side) =>
    mapSeries(range(100), (sample) => read(sample, side)),
  );
  // One wrong key may lean either way, so each picture meets others. PRC's keys are slow, and do not lean.
  const method = watermarks.get(spec.algorithm_name);
  const random = new Random(index);
  const keySeconds = [] as number[];
  const wrong = [[], []] as Detection[][];
  const meetings =
    method.name === 'PRC' ? chunks(range(100), 50) : range(300).map((i) => [i % 100]);
  for (const samples of meetings) {
    let other!: Watermark;
    const fresh = {
      ...spec,
      ...('fitted' in spec && { fitted: undefined }),
      ...method.freshKey((limit = 2 ** 32) => random.integer(0, Math.min(limit, 2 ** 32) - 1)),
    };
    keySeconds.push(await secondsOf(async () => (other = await createWatermark(fresh, context))));
    for (const [side, readings] of [marked, unmarked].entries())
      wrong[side].push(
        ...samples.map((sample) => other.detect(readings[sample].latent, readings[sample].context)),
      );
  }
  const [marked_ms, unmarked_ms] = await mapSeries(
    [marked, unmarked],
    async (readings) =>
      1000 *
      median(
        await mapSeries(readings.slice(0, 15), ({ latent, context }) =>
          secondsOf(() => mark.detect(latent, context)),
        ),
      ),
  );
  const [a, b] = wrong.map((side) => side.map(({ score }) => score));
  return {
    watermark: spec.label,
    wrong_key_auc: successRates(a, b, 'best').auc,
    wrong_key_below_p01: mean(wrong[0].map(({ p_value }) => Number(p_value < 0.01))),
    ...{ marked_ms, unmarked_ms, key_s: median(keySeconds) },
  };
});
process.stdout.write(toJson(rows));

const plain = await mapSeries(range(1000), (sample) => unmarkedPValues(sample, schemes));

const alarms = schemes.map(({ spec: { label } }, index) => [
  label,
  mean(plain.map((ps) => Number(ps[index] < 0.01))),
]);
process.stdout.write(toJson({ unmarked_below_p01: Object.fromEntries(alarms) }));
