import { readFileSync } from 'node:fs';
import { expect, test } from '@playwright/test';
import sharp from 'sharp';
import { nodeCodecs } from '../../src/platform/node/codecs.ts';
import { fileNamed, ORACLE } from '../support/metadata.ts';
import { largestGap, pattern, spots } from '../support/pattern.ts';
import { digestOfBytes, WILD_DIGESTS } from '../support/wild-attacks.ts';
import { inWorker } from '../support/harness/call.ts';

test('attacks on canvas and WebGL2 give the bytes of the typed-array path', async ({ page }) => {
  const steps = [
    ...[10, 75, 100].map((quality) => ({ name: 'JPEGCompression', quality })),
    { name: 'GaussianBlurring', radius: 2.5 },
    { name: 'GaussianBlurring', kernel_size: 5 },
    { name: 'Rotation', angle: 15 },
    { name: 'Rotation', angle: -100, expand: true },
    ...['GaussianNoise', 'CrSc', 'Brightness', 'Mask', 'Overlay', 'AdaptiveNoiseInjection'].map(
      (name) => ({ name }),
    ),
  ];
  const chains = [...steps.map((step) => [step]), steps.slice(1, 6)];
  const cases = [
    [2, 3],
    [37, 23],
    [301, 200],
  ].flatMap((size) => chains.map((chain) => ({ size, chain })));
  const gaps = await inWorker(page, 'compareKernels', cases);
  expect(gaps).toHaveLength(cases.length);
  expect(gaps.filter(({ gap }) => gap !== 0)).toEqual([]);
});

test("the simulations give Node's bytes", async ({ page }) => {
  const steps = Object.keys(WILD_DIGESTS).map((name) => ({ name }));
  const found = await inWorker(page, 'attackAll', [96, 64], steps);
  expect(found.map(digestOfBytes)).toEqual(Object.values(WILD_DIGESTS));
});

test('a canvas that perturbs pixels is not used', async ({ page }) => {
  expect(await inWorker(page, 'acceleratedKernels', false)).toEqual([
    'filter',
    'warp',
    'lookup',
    'add',
    'paint',
    'jpeg',
  ]);
  expect(await inWorker(page, 'acceleratedKernels', true)).toEqual([
    'filter',
    'warp',
    'lookup',
    'add',
  ]);
});

test('threaded WebAssembly equals diffusers on the pocket model', async ({ page }) => {
  const { prompt, steps, latent, encoded, inverted } = JSON.parse(
    readFileSync('test/fixtures/pocket.json', 'utf8'),
  );
  const [found] = await inWorker(page, 'roundTrips', 'wasm', [
    { model: 'pocket', prompt, generation: { num_inference_steps: steps } },
  ]);
  expect(found.description).toBe('WebAssembly, 2 threads');
  for (const [stage, wanted] of Object.entries({ ddim: latent, encoded, inverted }))
    expect(largestGap(spots(found[stage]), wanted), stage).toBeLessThan(1e-3);
});

test('WebGPU and WebAssembly agree on the pocket model, and each loop reads back once', async ({
  page,
}) => {
  const jobs = [
    {
      model: 'pocket',
      prompt: 'a volcano',
      generation: { num_inference_steps: 2, guidance_scale: 1 },
    },
  ];
  const [[gpu], [wasm]] = [
    await inWorker(page, 'roundTrips', 'webgpu', jobs),
    await inWorker(page, 'roundTrips', 'wasm', jobs),
  ];
  expect(gpu.description).toMatch(/^WebGPU/);
  for (const stage of ['ddim', 'encoded', 'inverted'])
    expect(largestGap(gpu[stage], wasm[stage]), stage).toBeLessThan(1e-3);
  expect(gpu.readBacks).toEqual([1, 1]);
  console.log(
    `Dispatches in two passes of sampling, and in two of inversion: ${gpu.loopDispatches}`,
  );
});

test('no operator of the pocket models falls back to the CPU', async ({ page }) => {
  for (const model of ['pocket', 'pocket-video']) {
    const placed = await inWorker(page, 'placeOperators', model);
    console.log(model, placed);
    expect(Object.values(placed)).toEqual(
      Array(4).fill([expect.stringMatching(/^All nodes placed on \[WebGpuExecutionProvider\]/)]),
    );
  }
});

test('half precision is packed on the GPU, and overflow stays visible', async ({ page }) => {
  const floats = [1, -2.5, 0.333251953125, 60000];
  expect(await inWorker(page, 'halvesOnGpu', floats, [0x3c00, 0x7c00, 0xc000, 0x7e00])).toEqual([
    floats,
    [1, NaN, -2, NaN],
  ]);
});

test('images as people save them read as in Pillow and Node', async ({ page }) => {
  const files = Object.entries(JSON.parse(readFileSync('test/fixtures/images.json', 'utf8')).files);
  const found = await inWorker(
    page,
    'decodeAll',
    files.map(([, { file }]) => file),
  );
  for (const [index, [name, { width, pixels }]] of files.entries()) {
    expect.soft(found[index].width, name).toBe(width);
    expect
      .soft(largestGap(found[index].pixels ?? [], Buffer.from(pixels, 'base64')), name)
      .toBeLessThanOrEqual(1);
  }
  const whole = [
    await nodeCodecs.encodePng(pattern(200, 200)),
    await nodeCodecs.encodeJpeg(pattern(200, 200), 90),
    await nodeCodecs.encodeWebp(pattern(200, 200), 90),
  ];
  const bad = [
    ...whole.map((file) => file.subarray(0, file.length >> 1)),
    Buffer.from('\0\0\0\x18ftypheic\0\0\0\0'),
  ];
  expect(
    await inWorker(
      page,
      'decodeAll',
      bad.map((file) => file.toString('base64')),
    ),
  ).toEqual(
    [/cut short/, /cut short/, /cut short/, /HEIC/].map((text) => expect.stringMatching(text)),
  );
});

test('transparency reads as in Node, however the picture is turned', async ({ page }) => {
  const names = Object.keys(ORACLE.shown).filter((name) => /^clear.*\.(png|webp|tif)$/.test(name));
  const files = [...names, 'clear.bmp', 'clear-packbits.tif'].map(fileNamed);
  for (let orientation = 2; orientation <= 8; orientation++)
    files.push(await sharp(fileNamed('clear.png')).withMetadata({ orientation }).toBuffer());
  const found = await inWorker(
    page,
    'decodeAll',
    files.map((file) => file.toString('base64')),
  );
  for (const [index, file] of files.entries()) {
    const { width, data, alpha } = await nodeCodecs.decode(file);
    expect
      .soft(found[index], String(index))
      .toEqual({ width, pixels: [...data], alpha: [...alpha] });
  }
});

test('WebP equals Pillow, and the metrics their oracles, on both backends', async ({ page }) => {
  const { size, cases } = JSON.parse(readFileSync('test/fixtures/distortions.json', 'utf8'));
  const { name, settings, bytes } = cases.at(-1);
  expect(
    largestGap(
      (await inWorker(page, 'attackAll', size, [{ name, ...settings }]))[0],
      Buffer.from(bytes, 'base64'),
    ),
  ).toBe(0);
  const { size: sides, ...wanted } = JSON.parse(readFileSync('test/fixtures/quality.json', 'utf8'))
    .pairs[0];
  for (const backend of ['wasm', 'webgpu']) {
    expect(
      largestGap(
        await inWorker(page, 'measureAll', backend, sides, Object.keys(wanted)),
        Object.values(wanted),
      ),
      backend,
    ).toBeLessThan(1e-4);
  }
});

test('each video codec runs on the encoder that it names, or says that there is none', async ({
  page,
}) => {
  const [hevc, ...found] = await inWorker(page, 'codecTrips', [
    'hevc',
    'h264',
    'vp8',
    'vp9',
    'av1',
  ]);
  expect(found).toMatchObject(
    ['libx264 (ffmpeg.wasm)', 'libvpx (ffmpeg.wasm)', 'vp9 (WebCodecs)', 'av1 (WebCodecs)'].map(
      (encoder) => ({ encoder, frames: 4 }),
    ),
  );
  for (const { psnr: fidelity, encoder } of found) expect(fidelity, encoder).toBeGreaterThan(29);
  expect(hevc.encoder ?? hevc).toMatch(/hevc \(WebCodecs\)|has no hevc encoder/);
});
