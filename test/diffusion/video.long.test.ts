import { beforeAll, describe, expect, test } from 'vitest';
import { applyChain, parseChain } from '../../src/attacks/chain.ts';
import { mean, range, sum } from '../../src/core/math/numbers.ts';
import { dot, sizeOf, splitFrames } from '../../src/core/math/tensor.ts';
import { toPlanes } from '../../src/core/media/image.ts';
import { decodeMedia } from '../../src/core/media/media.ts';
import { mapSeries } from '../../src/core/queue.ts';
import { Random } from '../../src/core/random/random.ts';
import { decodeLatent, invertFrames } from '../../src/diffusion/media.ts';
import { Networks } from '../../src/diffusion/networks.ts';
import { openModel } from '../../src/diffusion/open-model.ts';
import { sample } from '../../src/diffusion/sample.ts';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../../src/evaluation/experiment/planner.ts';
import { pictureOf } from '../../src/evaluation/pipeline/picture.ts';
import { openPipeline } from '../../src/evaluation/pipeline/pipeline.ts';
import { memoryStore } from '../../src/evaluation/pipeline/stores.ts';
import { psnr } from '../../src/metrics/psnr.ts';
import { metrics } from '../../src/metrics/registry.ts';
import { startFfmpeg } from '../../src/platform/node/ffmpeg.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { supervised } from '../../src/platform/video/ffmpeg.ts';
import { fixture } from '../support/fixtures.ts';
import { flat, largestGap, normals, pattern, rolled, spots } from '../support/pattern.ts';

const platform = nodePlatform();
const seed = { seed: 0, sample: 0 };
const attack = (clip, ...chain) => applyChain(clip, parseChain(chain), seed, platform);

describe('attacks on frames', () => {
  const ramp = { frames: range(6).map((i) => flat(i * i, 2)), fps: 8 };
  const levels = async (step) => (await attack(ramp, step)).frames.map(({ data }) => data[0]);

  test.each([
    [{ name: 'FrameAverage' }, [1, 1, 4, 9, 16, 16]],
    [{ name: 'FrameAverage', window_size: 99 }, [9, 9, 9, 9, 9, 9]],
    [{ name: 'FrameSwap', p: 0 }, [0, 1, 4, 9, 16, 25]],
    [{ name: 'FrameSwap', swap_probability: 1 }, [1, 4, 9, 16, 25, 0]],
    [{ name: 'FrameRateAdapter', target_fps: 15 }, [0, 6, 25]],
    [{ name: 'FrameInterpolationAttack', factor: 2 }, [0, 0, 1, 2, 4, 6, 9, 12, 16, 20, 25]],
    [{ name: 'FrameDrop', p: 1 }, [0]],
  ])('%j', async (step, wanted) => expect(await levels(step)).toEqual(wanted));

  test('an image attack draws afresh for each frame, and a clip attack refuses an image', async () => {
    const { frames } = await attack(
      { frames: [flat(99, 8), flat(99, 8)], fps: 8 },
      { name: 'GaussianNoise' },
    );
    expect(frames[0].data).not.toEqual(frames[1].data);
    await expect(attack(flat(0), { name: 'FrameSwap' })).rejects.toThrow(/works on clips/);
    await expect(
      attack(
        { frames: new Array(300).fill(flat(0, 2)), fps: 8 },
        { name: 'FrameInterpolationAttack' },
      ),
    ).rejects.toThrow(/limited to 512 frames/);
  });
});

describe('codecs', () => {
  let scene, odd;
  beforeAll(async () => {
    scene = await attack(pattern(67, 49), { name: 'GaussianBlurring', radius: 2 });
    odd = { frames: range(4).map((i) => rolled(scene, i)), fps: 12 };
  });
  const fidelity = async (step) => psnr.measure((await attack(odd, step)).frames[3], odd.frames[3]);

  test("MPEG-4's quality and a bitrate matter, and an odd size survives", async () => {
    expect(await fidelity({ name: 'MPEG4Compression', quality: 95 })).toBeGreaterThan(
      (await fidelity({ name: 'MPEG4Compression', quality: 5 })) + 3,
    );
    for (const codec of ['h264', 'vp8']) {
      expect(await fidelity({ name: 'VideoCodecAttack', codec })).toBeGreaterThan(
        (await fidelity({ name: 'VideoCodecAttack', codec, bitrate: 1e4 })) + 1,
      );
    }
  });

  test('files are known by their content, and bad ones say why', async () => {
    for (const codec of ['h264', 'vp8', 'gif'])
      expect(
        (await decodeMedia(await platform.video.encode(odd, { codec }), platform)).frames,
        codec,
      ).toHaveLength(4);
    expect(
      await decodeMedia(
        await platform.video.encode({ ...odd, frames: [scene] }, { codec: 'h264' }),
        platform,
      ),
    ).toMatchObject({ width: 68, height: 50 });
    const file = Buffer.from(await platform.video.encode(odd, { codec: 'h264' }));
    await expect(decodeMedia(file.subarray(0, 900), platform)).rejects.toThrow(
      /cut short or damaged/,
    );
    await expect(
      decodeMedia(
        Buffer.from(
          file.toString('latin1').replaceAll('avc1', 'zzzz').replace('avcC', 'zzzC'),
          'latin1',
        ),
        platform,
      ),
    ).rejects.toThrow(/codec is unknown/);
    await expect(platform.video.encoderOf('av1')).rejects.toThrow(/Choose h264 or vp8/);
  });

  test('a sound track is passed over, and ffmpeg starts again after a crash', async () => {
    let starts = 0;
    const run = supervised(() => (starts++, startFfmpeg()));
    const file = await platform.video.encode(odd, { codec: 'h264' });
    await expect(run('-i input -c:v libvpx-vp9 -f webm output'.split(' '), file)).rejects.toThrow(
      /failed twice/,
    );
    const { output } = await run(
      '-f lavfi -i sine=d=1 -i input -map 0 -map 1 -c:v copy -f mp4 output'.split(' '),
      file,
    );
    expect(starts).toBe(3);
    expect(await decodeMedia(output, platform)).toMatchObject({ fps: 12, frames: { length: 4 } });
  });
});

test('a ModelScope-style export equals diffusers', async () => {
  const { prompt, generation, ...wanted } = fixture('modelscope');
  const model = await openModel('test/fixtures/modelscope', platform);
  const settings = { ...model.defaults, ...generation };
  const networks = new Networks(model, await platform.runtime(), settings);
  const latent = await sample(networks, {
    noise: normals(1, sizeOf(networks.noiseShape)),
    prompt,
    settings,
    random: new Random(0),
  });
  const inverted = await invertFrames(networks, splitFrames(latent, networks.latentShape), {
    ...generation,
    refinement_steps: 0,
  });
  expect(largestGap(spots(latent, 64), wanted.latent)).toBeLessThan(1e-3);
  expect(largestGap(spots(inverted, 64), wanted.inverted)).toBeLessThan(1e-3);
  expect(
    largestGap(
      spots(toPlanes((await decodeLatent(networks, latent)).frames.at(-1)), 64),
      wanted.last_frame,
    ),
  ).toBeLessThan(0.005);
});

describe('on pocket-video', () => {
  let plan, generator, schemes, marks;
  beforeAll(async () => {
    plan = await planExperiment(
      parseExperiment({ version: 1, watermarks: ['VideoShield', 'VideoMark'] }),
      platform,
    );
    ({ generator, schemes } = await openPipeline(plan, platform, memoryStore()));
    marks = schemes.map(({ watermark }) => watermark);
  });
  const draw = async (scheme, prompt = 'a house') =>
    (await (scheme?.mark({ prompt, seed }) ?? generator.generate({ prompt, seed }))).media();
  let plain, marked;
  beforeAll(async () => {
    [plain, ...marked] = [
      await draw(undefined, 'autumn leaves'),
      await draw(schemes[0]),
      await draw(schemes[1]),
    ];
  });
  const read = async (index, media) => (await schemes[index].read([pictureOf(media)]))[0];

  test.each([0, 1])('watermark %i realigns dropped, swapped and inserted frames', async (index) => {
    const order = [0, 1, 3, 2, 4, 7, 8, -1, 9, 10, 11, 12, 13, 15];
    const { detection } = await read(index, {
      fps: 8,
      frames: order.map((place) => marked[index].frames[place] ?? plain.frames[0]),
    });
    expect(detection.is_watermarked).toBe(true);
    // A frame beside the foreign one may come back too faint to decode, but never in a wrong place.
    expect(detection.frame_positions.map((place, i) => (place < 0 ? order[i] : place))).toEqual(
      order,
    );
    expect(detection.frame_positions.filter((place) => place < 0).length).toBeLessThan(
      index === 0 ? 2 : 6,
    );
    expect((await read(index, plain)).detection.p_value).toBeGreaterThan(0.001);
  });

  test('an exported MP4, a longer clip and a single frame are still detected', async () => {
    const file = await platform.video.encode(marked[0], { codec: 'h264' });
    for (const media of [
      await decodeMedia(file, platform),
      await attack(marked[0], { name: 'FrameInterpolationAttack' }),
      marked[0].frames[5],
    ]) {
      expect((await read(0, media)).detection.p_value).toBeLessThan(1e-9);
    }
  });

  test('localisation finds a replaced frame and a pasted region', async () => {
    const pasted = (pixel) =>
      pixel % 256 >= 128 && pixel % 256 < 224 && pixel >> 8 >= 32 && pixel >> 8 < 128;
    const frames = marked[0].frames.map((frame, index) =>
      index === 3
        ? plain.frames[3]
        : index < 8
          ? frame
          : {
              ...frame,
              data: frame.data.map((value, i) =>
                pasted(Math.floor(i / 3)) ? plain.frames[index].data[i] : value,
              ),
            },
    );
    const { positions, masks } = marks[0].locate((await read(0, { frames, fps: 8 })).latent);
    expect(positions).toEqual(range(16).with(3, -1));
    const truth = range(1024).map((place) =>
      Number(pasted(8 * (256 * (place >> 5) + (place % 32)))),
    );
    const overlap = (mask) => dot(mask, truth) / sum(truth.map((value, i) => value | mask[i]));
    expect(mean(masks.slice(8).map(overlap))).toBeGreaterThan(0.6);
    // The temporal layers spread a foreign frame over two neighbours on each side.
    expect(mean([masks[0], masks[6]].map(mean))).toBeLessThan(0.05);
  });

  test('neighbouring frames are far closer than frames of different clips of one prompt', () => {
    const gap = (a, b) => mean(a.data.map((value, i) => Math.abs(value - b.data[i])));
    const [{ frames }, other] = marked;
    expect(mean(range(15).map((i) => gap(frames[i], frames[i + 1])))).toBeLessThan(
      mean(range(15).map((i) => gap(frames[i], other.frames[i]))) / 2,
    );
  });

  test('each offline measure orders still, moving, shuffled and degraded clips', async () => {
    const scene = marked[0].frames[0];
    const clipOf = (shifts) => ({ fps: 8, frames: shifts.map((shift) => rolled(scene, shift)) });
    const [still, moving, shuffled] = [
      [0, 0, 0, 0, 0],
      [0, 8, 16, 24, 32],
      [0, 32, 8, 24, 16],
    ].map(clipOf);
    const noisy = await attack(moving, { name: 'GaussianNoise', sigma: 40 });
    const values = (name, ...clips) =>
      mapSeries(clips, (clip) => metrics.get(name).measure(clip, plan.tools));
    for (const name of [
      'SubjectConsistency-LPIPS',
      'BackgroundConsistency-LPIPS',
      'MotionSmoothness-Flow',
    ]) {
      const [a, b, c, d] = await values(name, still, moving, shuffled, noisy);
      expect([a > b, b > c, a > d], name).toEqual([true, true, true]);
    }
    expect(await values('DynamicDegree-Flow', still, moving)).toEqual([0, 1]);
    expect((await values('Motion-Flow', clipOf([0, 3, 6])))[0]).toBeCloseTo(3, 0);
    const [clean, degraded] = await values('ImagingQuality-NIQE', moving, noisy);
    expect(clean).toBeLessThan(degraded);
  });

  test('a watermark, an attack or a file of the other kind is refused', async () => {
    const refusal = (changes) =>
      planExperiment(parseExperiment({ version: 1, watermarks: ['TR'], ...changes }), platform);
    await expect(refusal({ model: 'pocket-video' })).rejects.toThrow(/marks single images/);
    await expect(refusal({ model: 'pocket', watermarks: ['VideoMark'] })).rejects.toThrow(
      /marks video/,
    );
    await expect(refusal({ attacks: { a: [{ name: 'FrameSwap' }] } })).rejects.toThrow(
      /works on clips/,
    );
  });
});
