import { expose } from 'comlink';
import { applyChain, parseChain } from '../../../src/attacks/chain.ts';
import { arrayKernels } from '../../../src/core/pixels/kernels.ts';
import { canvasKernels } from '../../../src/platform/browser/canvas.ts';
import { glKernels } from '../../../src/platform/browser/gl/kernels.ts';
import { GpuVectors } from '../../../src/platform/browser/gpu/vectors.ts';
import { browserPlatform } from '../../../src/platform/browser/index.ts';
import { browserKernels } from '../../../src/platform/browser/kernels.ts';
import { largestGap, pattern } from '../../support/pattern.ts';
import { roundTrip } from '../../support/round-trip.ts';

const modelsUrl = new URL('/models/', location.href).href;

/** The largest difference between each chain on canvas and WebGL2, with no fallback, and on typed arrays. */
async function compareKernels(cases) {
  const kernels = { ...canvasKernels, ...glKernels({}) };
  const gaps = [];
  for (const { size, chain } of cases) {
    const [found, wanted] = await Promise.all(
      [kernels, arrayKernels].map((each) =>
        applyChain(pattern(...size), parseChain(chain), { seed: 1, sample: 2 }, { kernels: each }),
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

/** Runs each job, and counts the read-backs of each loop. */
async function roundTrips(backend, jobs, endpoint) {
  let count = 0;
  const { mapAsync } = GPUBuffer.prototype;
  GPUBuffer.prototype.mapAsync = function (...given) {
    count++;
    return mapAsync.apply(this, given);
  };
  const platform = await browserPlatform({
    modelsUrl,
    backend,
    threads: 2,
    transfers: { endpoint },
  });
  const results = [];
  for (const job of jobs) {
    const readBacks = [];
    const found = await roundTrip(platform, job, (loop) => {
      count = 0;
      return loop().finally(() => readBacks.push(count));
    });
    results.push({ ...found, readBacks, description: (await platform.runtime()).description });
  }
  return results;
}

/** Packs floats into halves on the GPU and back, then widens the halves given. */
async function halvesOnGpu(floats, halves) {
  const vectors = new GpuVectors(await (await navigator.gpu.requestAdapter()).requestDevice());
  const [packed, back, widened] = [floats.length / 2, floats.length, halves.length].map((length) =>
    vectors.blank(length),
  );
  vectors.dispatch(
    'toHalves',
    [packed.buffer, vectors.upload(Float32Array.from(floats)).buffer],
    packed.length,
  );
  vectors.dispatch('fromHalves', [back.buffer, packed.buffer], packed.length);
  const given = vectors.upload(new Float32Array(Uint16Array.from(halves).buffer));
  vectors.dispatch('fromHalves', [widened.buffer, given.buffer], given.length);
  const scaled = vectors.combine([[1, widened]]);
  return [[...(await vectors.download(back))], [...(await vectors.download(scaled))]];
}

expose({ compareKernels, acceleratedKernels, roundTrips, halvesOnGpu });
