// Where Tree-Ring loses its mark under rotation: in the start noise, the denoiser or the autoencoder.
// It takes the number of samples, and prints the AUC of each score for each thing that is turned.

import { toJson } from '../../src/core/formats/text.ts';
import { mean, range } from '../../src/core/math/numbers.ts';
import { mapSeries } from '../../src/core/queue.ts';
import { randomFor } from '../../src/core/random/random.ts';
import { createWatermark, parseWatermark, type Watermark } from '../../src/index.ts';
import { attack, context, decode, denoise, encode, noiseOf, recover } from './pocket.ts';

const SAMPLES = Number(process.argv.at(2) ?? 64);
const ANGLES = [0, 15, 75, 90];
const [, height, width] = context.shape;
const area = height * width;

/** For each place of a turned latent, where the Rotation attack takes it from, or −1 for the fill. */
async function sourcesOf(angle: number): Promise<number[]> {
  const numbered = range(area).flatMap((place) => [(place + 1) >> 8, (place + 1) & 255, 0]);
  const image = { width, height, data: Uint8Array.from(numbered) };
  const { data } = await attack(image, { name: 'Rotation', angle });
  return range(area).map((place) => 256 * data[3 * place] + data[3 * place + 1] - 1);
}

function turn(latent: Float32Array, sources: number[]): Float32Array {
  return latent.map((_, i) => {
    const source = sources[i % area];
    return source < 0 ? 0 : latent[i - (i % area) + source];
  });
}

function treeRing(settings: object = {}): Promise<Watermark> {
  return createWatermark(parseWatermark({ algorithm_name: 'TR', ...settings }), context);
}

const ours = await treeRing();
const empty = await treeRing({ w_pattern: 'zeros' });
const others = await mapSeries(range(8), (w_seed) => treeRing({ w_seed }));
const SCORES: Record<string, ((latent: Float32Array) => number)[]> = {
  correlation: [(latent) => ours.detect(latent, {}).score],
  l1_distance: [(latent) => -ours.detect(latent, {}).l1_distance],
  chi_square_p: [(latent) => -ours.detect(latent, {}).chi_square_p],
  weakness_of_band: [(latent) => -empty.detect(latent, {}).l1_distance],
  l1_distance_of_wrong_keys: others.map(
    (other) => (latent) => -other.detect(latent, {}).l1_distance,
  ),
};

function mark(noise: Float32Array, sample: number): Float32Array {
  const seed = { seed: 0, sample };
  return ours.embed(noise, { seed, random: randomFor(seed, 'embed') });
}

/** What the detector is given, by what was turned and how far. */
async function suspectsOf(noise: Float32Array, sample: number): Promise<Map<string, Float32Array>> {
  const clean = await denoise(noise, sample);
  const picture = await decode(clean);
  const suspects = new Map<string, Float32Array>();
  for (const angle of ANGLES) {
    const sources = await sourcesOf(angle);
    const turned = await encode(await attack(picture, { name: 'Rotation', angle }));
    suspects.set(`start noise, ${angle}°`, turn(noise, sources));
    if (angle === 75) suspects.set(`clean latent, ${angle}°`, await recover(turn(clean, sources)));
    suspects.set(`picture, ${angle}°`, await recover(turned));
    if (angle === 75)
      suspects.set('picture, 75°, refined', await recover(turned, { refinement_steps: 2 }));
  }
  return suspects;
}

const marked = await mapSeries(range(SAMPLES), (i) => suspectsOf(mark(noiseOf(i), i), i));
const unmarked = await mapSeries(range(SAMPLES), (i) => suspectsOf(noiseOf(i), i));

function aucOf(turned: string, score: (latent: Float32Array) => number): number {
  const [high, low] = [marked, unmarked].map((samples) =>
    samples.map((suspects) => score(suspects.get(turned) as Float32Array)),
  );
  return mean(high.flatMap((a) => low.map((b) => (1 + Math.sign(a - b)) / 2)));
}

const rows = [...marked[0].keys()].sort().map((turned) => ({
  turned,
  ...Object.fromEntries(
    Object.entries(SCORES).map(([name, scores]) => [
      name,
      mean(scores.map((score) => aucOf(turned, score))),
    ]),
  ),
}));

process.stdout.write(toJson({ samples: SAMPLES, auc: rows }));
