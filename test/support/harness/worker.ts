import { expose } from 'comlink';
import { applyChain, parseChain } from '../../../src/attacks/chain.ts';
import { messageOf } from '../../../src/core/errors.ts';
import { fromBase64 } from '../../../src/core/formats/base64.ts';
import { range } from '../../../src/core/math/numbers.ts';
import { decodeMedia, framesOf } from '../../../src/core/media/media.ts';
import { arrayKernels } from '../../../src/core/pixels/kernels.ts';
import { mapSeries } from '../../../src/core/queue.ts';
import { frechetDistance, kernelDistance } from '../../../src/metrics/distributions.ts';
import { measureMedia } from '../../../src/metrics/measure.ts';
import { psnr } from '../../../src/metrics/psnr.ts';
import { metrics } from '../../../src/metrics/registry.ts';
import { HelperNetworks } from '../../../src/networks/helpers/helper-networks.ts';
import { canvasKernels } from '../../../src/platform/browser/canvas.ts';
import { glKernels } from '../../../src/platform/browser/gl/kernels.ts';
import { GpuVectors } from '../../../src/platform/browser/gpu/vectors.ts';
import { browserPlatform } from '../../../src/platform/browser/index.ts';
import { browserKernels } from '../../../src/platform/browser/kernels.ts';
import { captionDescriber } from '../../../src/watermarks/latent/seal/captioner.ts';
import { RivaGanNetworks } from '../../../src/networks/rivagan/networks.ts';
import { pixelWatermarks } from '../../../src/watermarks/registry.ts';
import { largestGap, normals, pattern, rolled } from '../pattern.ts';
import { denoiseOnce } from '../../../bench/full_size/denoise-once.ts';
import { timeSteps } from '../../../bench/gpu/time-steps.ts';
import { roundTrip } from '../round-trip.ts';
import { gradientCalls } from './gradients.ts';
import { countGpuWork } from './gpu-work.ts';
import { halfPrecisionOnGpu } from './half-precision.ts';
import { placeOperators } from './placement.ts';
import { replayedWork } from './replay.ts';
import { runTrustMark } from './trustmark.ts';
import { convolveSixChannels } from './uneven-channels.ts';
import { decodeClip, encodeClip } from './video-frames.ts';

const modelsUrl = new URL('/models/', location.href).href;

/** The largest difference between each chain on canvas and WebGL2, with no fallback, and on typed arrays. */
async function compareKernels(cases) {
  const kernels = { ...canvasKernels, ...glKernels({}, true) };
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
  return (await browserKernels(true)).accelerated;
}

/** Runs each job, and counts the read-backs of each loop. */
async function roundTrips(backend, jobs, endpoint) {
  let count = 0;
  let dispatches = 0;
  const { dispatchWorkgroups } = GPUComputePassEncoder.prototype;
  GPUComputePassEncoder.prototype.dispatchWorkgroups = function (...given) {
    dispatches++;
    return dispatchWorkgroups.apply(this, given);
  };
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
    const [readBacks, loopDispatches] = [[], []];
    const found = await roundTrip(platform, job, (loop) => {
      [count, dispatches] = [0, 0];
      return loop().finally(() => (readBacks.push(count), loopDispatches.push(dispatches)));
    });
    results.push({
      ...found,
      readBacks,
      loopDispatches,
      description: (await platform.runtime()).description,
    });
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

/** Reads each file, and gives its width and pixels or the complaint. */
async function decodeAll(files) {
  const platform = await browserPlatform({ modelsUrl });
  return mapSeries(files, (file) =>
    decodeMedia(fromBase64(file), platform).then(
      (media) => ({
        width: media.width,
        pixels: framesOf(media).flatMap(({ data }) => [...data]),
        alpha: media.alpha && [...media.alpha],
      }),
      messageOf,
    ),
  );
}

async function attackAll(size, steps) {
  const platform = await browserPlatform({ modelsUrl });
  return mapSeries(steps, async (step) => [
    ...(await applyChain(pattern(...size), parseChain([step]), { seed: 0, sample: 0 }, platform))
      .data,
  ]);
}

/** For each codec its encoder, and the frames and fidelity of an odd-sized clip that went through it. */
async function codecTrips(codecs) {
  const platform = await browserPlatform({ modelsUrl });
  const seed = { seed: 0, sample: 0 };
  const scene = await applyChain(
    pattern(67, 49),
    parseChain([{ name: 'GaussianBlurring', radius: 3 }]),
    seed,
    platform,
  );
  const clip = { fps: 8, frames: [0, 1, 2, 3].map((shift) => rolled(scene, shift)) };
  const trip = async (codec) => {
    const { frames } = await applyChain(
      clip,
      parseChain([{ name: 'VideoCodecAttack', codec }]),
      seed,
      platform,
    );
    return {
      encoder: await platform.video.encoderOf(codec),
      frames: frames.length,
      psnr: psnr.measure(frames[3], clip.frames[3]),
    };
  };
  return mapSeries(codecs, (codec) => trip(codec).catch(messageOf));
}

async function measureAll(backend, size, names) {
  const helpers = new HelperNetworks(await browserPlatform({ modelsUrl, backend }));
  return mapSeries(names, (name) =>
    measureMedia(
      metrics.get(name),
      { media: [pattern(...size, 1)], reference: pattern(...size) },
      helpers,
    ),
  );
}

async function describeAll(endpoint, sizes) {
  const platform = await browserPlatform({ modelsUrl, backend: 'wasm', transfers: { endpoint } });
  const { describe } = await captionDescriber(platform);
  return (await mapSeries(sizes, async (size) => [...(await describe(pattern(...size)))])).flat();
}

/** For bench/speed/page.ts: milliseconds of five calls at 512×512, and of FID's arithmetic. */
async function timeMetrics() {
  const helpers = new HelperNetworks(await browserPlatform({ modelsUrl, backend: 'wasm' }));
  const timed = async (work, start = performance.now()) => (
    await work(),
    Math.round(performance.now() - start)
  );
  const found = {};
  for (const name of ['PSNR', 'SSIM', 'VIF', 'FSIM', 'NIQE', 'BRISQUE', 'LPIPS']) {
    const subjects = range(5).map((variant) => ({
      media: [pattern(512, 512, variant + 1)],
      reference: pattern(512, 512),
    }));
    found[name] = await mapSeries(subjects, (subject) =>
      timed(() => measureMedia(metrics.get(name), subject, helpers)),
    );
  }
  const [a, b] = [0, 1000].map((first) => range(1000).map((seed) => normals(first + seed, 2048)));
  return {
    ...found,
    FID: await timed(() => frechetDistance(a, b)),
    KID: await timed(() => kernelDistance(a, b)),
  };
}

/** For bench/full_size/full-size-page.ts. */
async function denoiseOnGpu(name) {
  return denoiseOnce(await browserPlatform({ modelsUrl, backend: 'webgpu' }), name);
}

/** RivaGAN's logits and marked bytes for a picture that may be too small for the method. */
async function runRivaGan(backend, size, bits) {
  const platform = await browserPlatform({ modelsUrl, backend });
  const networks = await RivaGanNetworks.open(platform);
  return {
    logits: [...(await networks.decode(pattern(...size)))],
    marked: [...(await networks.encode(pattern(...size), bits)).data],
    backend: (await platform.runtime()).backend,
  };
}

/** Marks a picture file with each pixel watermark that needs no download, and reads it back. */
async function pixelRoundTrips(file, settings) {
  const platform = await browserPlatform({ modelsUrl, backend: 'wasm' });
  const image = await platform.codecs.decode(fromBase64(file));
  const methods = pixelWatermarks.all().filter(({ helperOf }) => !helperOf);
  return mapSeries(methods, async (method) => {
    const watermark = await method.create(method.parameters.parse(settings), { platform });
    return watermark.detect(await watermark.embed(image));
  });
}

expose({
  ...gradientCalls(modelsUrl),
  runRivaGan,
  runTrustMark: (...given) => runTrustMark(modelsUrl, ...given),
  pixelRoundTrips,
  convolveSixChannels: (backend) => convolveSixChannels(modelsUrl, backend),
  countGpuWork: (sizes) => countGpuWork(modelsUrl, sizes),
  placeOperators: (name) => placeOperators(modelsUrl, name),
  halfPrecisionOnGpu: (...given) => halfPrecisionOnGpu(modelsUrl, ...given),
  replayedWork: (...given) => replayedWork(modelsUrl, ...given),
  describeAll,
  decodeAll,
  attackAll,
  codecTrips,
  encodeClip,
  decodeClip,
  measureAll,
  timeMetrics,
  denoiseOnGpu,
  timeSteps: async (options) =>
    timeSteps(await browserPlatform({ modelsUrl, backend: 'webgpu' }), options),
  compareKernels,
  acceleratedKernels,
  roundTrips,
  halvesOnGpu,
});
