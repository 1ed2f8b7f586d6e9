import { range } from '../../../src/core/math/numbers.ts';
import { mapSeries } from '../../../src/core/queue.ts';
import { Random } from '../../../src/core/random/random.ts';
import { invert } from '../../../src/diffusion/invert.ts';
import { Networks } from '../../../src/diffusion/networks.ts';
import { openModel } from '../../../src/diffusion/open-model.ts';
import { sample } from '../../../src/diffusion/sample.ts';
import { checkDevice } from '../../../src/networks/device-check.ts';
import { browserPlatform } from '../../../src/platform/browser/index.ts';
import { normals } from '../pattern.ts';

/**
 * For bench/speed/page.ts: the GPU's work for a sample with one watermark and three attacks, at each batch size.
 * Dispatches are counted and not run, since the software GPU would take an hour.
 */
export async function countGpuWork(modelsUrl, sizes) {
  const platform = await browserPlatform({ modelsUrl, backend: 'webgpu' });
  const [runtime, model] = [await platform.runtime(), await openModel('pocket', platform)];
  const batching = sizes.map((batch) => ({ ...runtime, batch, bufferBytes: undefined }));
  // The check needs dispatches that really run.
  await mapSeries(batching, (each) => checkDevice(each, 'float32'));
  let counts = {};
  GPUComputePassEncoder.prototype.dispatchWorkgroups = () => void counts.dispatches++;
  const { mapAsync } = GPUBuffer.prototype;
  GPUBuffer.prototype.mapAsync = function (...given) {
    counts.read_backs++;
    return mapAsync.apply(this, given);
  };
  return mapSeries(batching, async (each) => {
    counts = { batch: each.batch, dispatches: 0, read_backs: 0 };
    const networks = new Networks(model, each, model.defaults);
    const request = {
      noise: normals(1),
      prompt: 'a forest',
      settings: model.defaults,
      random: new Random(0),
    };
    const [planes] = await mapSeries(range(2), async () =>
      networks.decode(await sample(networks, request)),
    );
    const latents = await mapSeries(range(8), () => networks.encode(planes));
    await invert(networks, latents, { num_inference_steps: 12, refinement_steps: 0 });
    await networks.release();
    return counts;
  });
}
