import { range } from '../../core/math/numbers.ts';
import { fields, number } from '../../core/settings/schema.ts';
import { MARKDIFFUSION } from '../attack.ts';
import { defineAttack } from '../define.ts';

export const brightness = defineAttack({
  name: 'Brightness',
  title: 'Brightness',
  summary: 'Multiplies each channel value, clips, and drops the fraction.',
  citation: MARKDIFFUSION,
  parameters: fields({ factor: number(0, 100, 'Above 1 brightens.').default(1.2) }),
  apply(image, { factor }, { kernels }) {
    const scaled = (value: number): number =>
      Math.min(255, Math.fround(Math.fround(factor) * value));
    return kernels.lookup(image, Uint8Array.from(range(256), scaled));
  },
});
