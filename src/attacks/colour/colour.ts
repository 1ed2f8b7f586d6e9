import { clamp, mean, range } from '../../core/math/numbers.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { fields, number } from '../../core/settings/schema.ts';
import { defineAttack } from '../define.ts';

const { fround } = Math;
const PILLOW = "As Pillow's ImageEnhance";

/** Interpolates from `base` to `value`, and extrapolates beyond it, in Pillow's float32 arithmetic. */
export function enhance(base: number, value: number, factor: number): number {
  return clamp(Math.trunc(fround(base + fround(fround(factor) * (value - base)))), 0, 255);
}

function greyLevels({ data }: RgbImage): Uint8Array {
  return new Uint8Array(data.length / 3).map(
    (_, i) =>
      (19595 * data[3 * i] + 38470 * data[3 * i + 1] + 7471 * data[3 * i + 2] + 32768) >> 16,
  );
}

export const contrast = defineAttack({
  name: 'Contrast',
  title: 'Contrast',
  summary: 'Stretches each channel value away from the mean luma.',
  citation: PILLOW,
  parameters: fields({ factor: number(0, 100, 'Above 1 raises the contrast.').default(1.5) }),
  apply(image, { factor }, { kernels }) {
    const pivot = Math.round(mean(greyLevels(image)));
    return kernels.lookup(
      image,
      Uint8Array.from(range(256), (value) => enhance(pivot, value, factor)),
    );
  },
});

export const saturation = defineAttack({
  name: 'Saturation',
  title: 'Saturation',
  summary: 'Stretches each pixel away from its own grey.',
  citation: PILLOW,
  parameters: fields({ factor: number(0, 100, '0 is grey, and 1 no change.').default(1.5) }),
  apply(image, { factor }) {
    const grey = greyLevels(image);
    return {
      ...image,
      data: image.data.map((value, i) => enhance(grey[Math.floor(i / 3)], value, factor)),
    };
  },
});

export const hue = defineAttack({
  name: 'Hue',
  title: 'Hue',
  summary: 'Turns the colour wheel, and keeps saturation and value.',
  citation: "As torchvision's adjust_hue on tensors",
  parameters: fields({ shift: number(-0.5, 0.5, 'Share of a full turn.').default(0.1) }),
  apply(image, { shift }) {
    const data = new Uint8Array(image.data);
    for (let i = 0; i < data.length; i += 3) {
      const red = data[i],
        green = data[i + 1],
        blue = data[i + 2];
      const top = Math.max(red, green, blue);
      const chroma = top - Math.min(red, green, blue);
      if (chroma === 0) continue;
      const sixths =
        top === red
          ? (green - blue) / chroma
          : top === green
            ? 2 + (blue - red) / chroma
            : 4 + (red - green) / chroma;
      for (let channel = 0; channel < 3; channel++) {
        const phase = (17 - 2 * channel + sixths + 6 * shift) % 6;
        data[i + channel] = Math.round(top - chroma * clamp(Math.min(phase, 4 - phase), 0, 1));
      }
    }
    return { ...image, data };
  },
});
