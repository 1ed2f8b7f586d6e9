// Generates, inverts and detects on one device, and prints what half-precision.test.ts compares.

import { sizeOf } from '../../src/core/math/tensor.ts';
import { Random } from '../../src/core/random/random.ts';
import { invert } from '../../src/diffusion/invert.ts';
import { Networks } from '../../src/diffusion/networks.ts';
import { openModel } from '../../src/diffusion/open-model.ts';
import { sample } from '../../src/diffusion/sample.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { createWatermark, parseWatermark } from '../../src/watermarks/spec.ts';
import { smallPhotograph } from '../support/half-precision-targets.ts';
import { measureHalfPrecision } from '../support/half-precision.ts';

const [device, sound, overflowing, autoencoder] = process.argv.slice(2);
const platform = nodePlatform({ device });
const runtime = await platform.runtime();
const loads = [];
const watched = {
  ...runtime,
  load(spec) {
    loads.push({ name: spec.name, usesHalves: spec.usesHalves });
    return runtime.load(spec);
  },
};
const STEPS = 6;
const size = { width: 64, height: 64 };

const networksOf = async (name) => new Networks(await openModel(name, platform), watched, size);

function generate(networks, noise) {
  const changes = { ...size, num_inference_steps: STEPS, guidance_scale: 1.5 };
  const settings = { ...networks.model.defaults, ...changes };
  return sample(networks, { noise, prompt: 'a', settings, random: new Random(2) });
}

const networks = await networksOf(sound);
const watermark = await createWatermark(parseWatermark({ algorithm_name: 'GS', hw_copy: 2 }), {
  shape: networks.latentShape,
});
const plain = new Random(1).normals(sizeOf(networks.latentShape));
const noise = watermark.embed(plain, { random: new Random(3), seed: { seed: 0, sample: 0 } });
const generated = await generate(networks, noise);
const picture = await networks.decode(generated);
// A random autoencoder does not undo itself, so the mark is read from the generated latents.
const [inverted, retraced, retracedPlain] = await invert(
  networks,
  [await networks.encode(picture), generated, await generate(networks, plain)],
  { num_inference_steps: STEPS, refinement_steps: 0 },
);
const broken = await networksOf(overflowing);
const overflow = await generate(broken, noise).then(
  () => undefined,
  (error) => error.message,
);
const arrays = Object.entries({ generated, picture, inverted, retraced });
console.log(
  JSON.stringify({
    ...Object.fromEntries(arrays.map(([name, values]) => [name, [...values]])),
    marked: watermark.detect(retraced, {}),
    unmarked: watermark.detect(retracedPlain, {}),
    overflow,
    loads,
    measured:
      autoencoder && (await measureHalfPrecision(platform, autoencoder, await smallPhotograph(64))),
  }),
);
await networks.release();
await broken.release();
