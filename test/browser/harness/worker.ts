import { expose } from 'comlink';
import { applyChain, parseChain } from '../../../src/attacks/chain.ts';
import { arrayKernels } from '../../../src/core/pixels/kernels.ts';
import { Random } from '../../../src/core/random/random.ts';
import { invert } from '../../../src/diffusion/invert.ts';
import { Networks } from '../../../src/diffusion/networks.ts';
import { openModel } from '../../../src/diffusion/open-model.ts';
import { sample } from '../../../src/diffusion/sample.ts';
import { canvasKernels } from '../../../src/platform/browser/canvas.ts';
import { glKernels } from '../../../src/platform/browser/gl/kernels.ts';
import { browserPlatform } from '../../../src/platform/browser/index.ts';
import { browserKernels } from '../../../src/platform/browser/kernels.ts';
import { largestGap, normals, pattern } from '../../support/pattern.ts';

const modelsUrl = new URL('/models/', location.href).href;

/** The largest difference between each chain on canvas and WebGL2, with no fallback, and on typed arrays. */
async function compareKernels(cases) {
  const kernels = { ...canvasKernels, ...glKernels({}) };
  const gaps = [];
  for (const { size, chain } of cases) {
    const [found, wanted] = await Promise.all(
      [kernels, arrayKernels].map((each) =>
        applyChain(pattern(...size), parseChain(chain), { seed: 1, sample: 2 }, each),
      ),
    );
    gaps.push({ size, chain, gap: largestGap(found.data, wanted.data) });
  }
  return gaps;
}

/** Which kernels are used, if the canvas perturbs one pixel as privacy browsers do. */
async function acceleratedKernels(perturb) {
  const { getImageData } = OffscreenCanvasRenderingContext2D.prototype;
  OffscreenCanvasRenderingContext2D.prototype.getImageData = function (...box) {
    const found = getImageData.apply(this, box);
    found.data[100] ^= Number(perturb);
    return found;
  };
  return (await browserKernels()).accelerated;
}

/** Samples, decodes, encodes and inverts, and counts the read-backs of each loop. */
async function roundTrip({ backend, model: name, prompt, generation }) {
  let readBacks = 0;
  const { mapAsync } = GPUBuffer.prototype;
  GPUBuffer.prototype.mapAsync = function (...given) {
    readBacks++;
    return mapAsync.apply(this, given);
  };
  const platform = await browserPlatform({ modelsUrl, backend, threads: 2 });
  const model = await openModel(name, platform);
  const settings = { ...model.defaults, ...generation };
  const networks = new Networks(model, await platform.runtime(), settings);
  const noise = normals(
    1,
    networks.latentShape.reduce((a, b) => a * b),
  );
  await networks.encodePrompts([prompt, settings.negative_prompt]);

  readBacks = 0;
  const latent = await sample(networks, { noise, prompt, settings, random: new Random(2) });
  const sampling = readBacks;
  const picture = await networks.decode(latent);
  const encoded = await networks.encode(picture);
  readBacks = 0;
  const [inverted] = await invert(networks, [encoded], {
    num_inference_steps: settings.num_inference_steps,
    refinement_steps: 0,
  });
  const tensors = Object.entries({ latent, encoded, inverted }).map(([key, values]) => [
    key,
    [...values],
  ]);
  return {
    description: networks.runtime.description,
    readBacks: [sampling, readBacks],
    ...Object.fromEntries(tensors),
  };
}

expose({ compareKernels, acceleratedKernels, roundTrip });
