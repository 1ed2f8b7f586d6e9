import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { applyChain, parseChain } from '../../src/attacks/chain.ts';
import { warpCorners } from '../../src/attacks/geometry/perspective.ts';
import { attacks } from '../../src/attacks/registry.ts';
import { hashBytes } from '../../src/core/formats/hash.ts';
import { mean } from '../../src/core/math/numbers.ts';
import { arrayKernels as kernels } from '../../src/core/pixels/kernels.ts';
import { cover } from '../../src/core/pixels/resize.ts';
import { Random } from '../../src/core/random/random.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { fixture } from '../support/fixtures.ts';
import { flat, largestGap, pattern } from '../support/pattern.ts';

const oracle = fixture('pixels');
const attack = (image, chain, sample = 0) =>
  applyChain(image, parseChain(chain), { seed: 0, sample }, nodePlatform());
const digest = ({ data }) => hashBytes(data).slice(0, 16);
const deviation = ({ data }) =>
  Math.sqrt(mean(Float64Array.from(data, (value) => value ** 2)) - mean(data) ** 2);

describe('against Pillow, torchvision and MarkDiffusion', () => {
  test.each([...new Set(oracle.exact.map(({ step }) => step.name))])(
    '%s gives the same bytes at every size',
    async (name) => {
      const wrong = [];
      for (const { size, step, result } of oracle.exact.filter(({ step }) => step.name === name)) {
        const image = await attack(pattern(...size), [step]);
        if (String([image.width, image.height, digest(image)]) !== String(result))
          wrong.push(JSON.stringify([size, step]));
      }
      expect(wrong).toEqual([]);
    },
  );

  test.each(oracle.kernels)(
    'a kernel of $kernel is within one grey level',
    async ({ size, kernel, data }) => {
      const image = await attack(pattern(...size), [
        { name: 'GaussianBlurring', kernel_size: kernel },
      ]);
      expect(largestGap(image.data, Buffer.from(data, 'base64'))).toBeLessThanOrEqual(1);
    },
  );

  test.each(oracle.noises)(
    '$step.name gives the same bytes from the same draws',
    async ({ source, step: { name, ...given }, digest: wanted }) => {
      const image = { width: 50, height: 40, data: new Uint8Array(Buffer.from(source, 'base64')) };
      const method = attacks.get(name);
      expect(
        digest(
          await method.apply(image, method.parameters.parse(given), {
            random: new Random(7),
            kernels,
          }),
        ),
      ).toBe(wanted);
    },
  );

  test.each(oracle.covers)(
    "an image of $size is fitted to the detector's size",
    ({ size, digest: wanted }) => {
      expect(digest(cover(pattern(...size), { width: 64, height: 64 }, 'bilinear', kernels))).toBe(
        wanted,
      );
    },
  );
});

describe('further distortions', () => {
  const { size, cases, perspective } = fixture('distortions');
  const gapTo = ({ data }, bytes) => largestGap(data, Buffer.from(bytes, 'base64'));

  test.each(cases)(
    '$name $settings equals Pillow or torchvision',
    async ({ name, settings, bytes }) => {
      const method = attacks.get(name);
      const found = await method.apply(pattern(...size), method.parameters.parse(settings), {
        random: new Random(5),
        kernels,
        platform: nodePlatform(),
      });
      // torchvision drops the fraction of a hue-shifted value, and we round it.
      expect(gapTo(found, bytes)).toBeLessThanOrEqual(name === 'Hue' ? 1 : 0);
    },
  );

  test('Perspective is within one grey level of torchvision', () => {
    expect(
      gapTo(warpCorners(pattern(...size), perspective[0]), perspective[1]),
    ).toBeLessThanOrEqual(1);
  });
});

describe('random attacks', () => {
  test('std is sigma as a share of 255', async () => {
    const noisy = await attack(flat(128), [{ name: 'GaussianNoise', std: 0.05 }]);
    expect(deviation(noisy)).toBeCloseTo(12.75, 0);
    expect(noisy).toEqual(await attack(flat(128), [{ name: 'GaussianNoise', sigma: 12.75 }]));
  });

  test('mask_size paints an exact square inside the image', async () => {
    for (let sample = 0; sample < 20; sample++) {
      const { data } = await attack(
        flat(255, 60),
        [{ name: 'Mask', mask_size: 50, num_masks: 1 }],
        sample,
      );
      expect(data.filter((value) => value === 0)).toHaveLength(50 * 50 * 3);
    }
  });

  test('strokes are opaque, with no antialiasing', async () => {
    const { data } = await attack(flat(100), [{ name: 'Overlay', stroke_type: 'white' }]);
    expect(new Set(data)).toEqual(new Set([100, 255]));
  });

  test('Poisson noise has the variance of its photon count', async () => {
    const image = flat(100);
    image.data.set(Array.from({ length: 256 }, (_, value) => value));
    const noisy = await attack(image, [{ name: 'AdaptiveNoiseInjection', noise_type: 'poisson' }]);
    expect(deviation({ data: noisy.data.subarray(256) })).toBeCloseTo(
      0.75 * Math.sqrt((100 * 255) / 256),
      1,
    );
  });

  test.each(['GaussianNoise', 'Mask', 'Overlay', 'AdaptiveNoiseInjection'])(
    '%s repeats for a sample and differs between samples',
    async (name) => {
      const [first, again, other] = await Promise.all(
        [0, 0, 1].map((sample) => attack(pattern(64, 48), [{ name }], sample)),
      );
      expect(digest(again)).toBe(digest(first));
      expect(digest(other)).not.toBe(digest(first));
    },
  );
});

test('every attack keeps the size and leaves its input alone', () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...attacks.all().filter(({ costly, media }) => !costly && !media)),
      fc.integer({ min: 2, max: 40 }),
      fc.integer({ min: 2, max: 40 }),
      async ({ name }, width, height) => {
        const image = pattern(width, height);
        const result = await attack(image, [{ name }]);
        expect([result.width, result.height, result.data.length]).toEqual([
          width,
          height,
          3 * width * height,
        ]);
        expect(digest(image)).toBe(digest(pattern(width, height)));
      },
    ),
  ));

test('a chain applies its steps in order', async () => {
  const steps = [
    { name: 'JPEGCompression', quality: 75 },
    { name: 'Rotation', angle: 10 },
  ];
  const image = pattern(40, 30);
  expect(await attack(image, steps)).toEqual(
    await attack(await attack(image, [steps[0]]), [steps[1]]),
  );
});

test.each([
  [{ name: 'GaussianBlurring', radius: 1, kernel_size: 3 }, /both radius and kernel_size/],
  [{ name: 'GaussianBlurring', kernel_size: 4 }, /kernel_size must be odd/],
  [
    { name: 'JPEGCompression', quality: 0 },
    /chain\[0\]\.quality must be a whole number from 1 to 100/,
  ],
  [{ name: 'JPEGCompression', qualty: 5 }, /Did you mean "quality"/],
  [{ name: 'JPEG' }, /Did you mean "JPEGCompression"/],
])('%j is refused', (step, message) => {
  expect(() => parseChain([step])).toThrow(message);
});
