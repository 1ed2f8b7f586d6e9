import { fields, number } from '../../core/settings/schema.ts';
import { defineAttack } from '../define.ts';
import { simulationNote } from './simulation.ts';

/** Just short of 256, so that dropping the fraction keeps white. */
const WHITE_LEVEL = 255.999;

export const gamma = defineAttack({
  name: 'Gamma',
  title: 'Gamma',
  summary:
    'Simulates a change of tone curve: each channel value, from 0 to 1, is raised to a power.',
  citation: "As torchvision's adjust_gamma on Pillow's images",
  parameters: fields({
    gamma: number(0.05, 20, 'Above 1 darkens, and below 1 brightens.').default(1.5),
  }),
  notes: simulationNote(
    "One power curve stands in for an editor's tone controls or a wrong colour profile.",
  ),
  apply: (image, { gamma }, { kernels }) =>
    kernels.lookup(
      image,
      new Uint8Array(256).map((_, value) => WHITE_LEVEL * (value / 255) ** gamma),
    ),
});
