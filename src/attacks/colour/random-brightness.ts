import { fields, number } from '../../core/settings/schema.ts';
import { TREE_RING_CODE } from '../attack.ts';
import { defineAttack } from '../define.ts';
import { brightness } from './brightness.ts';

export const randomBrightness = defineAttack({
  name: 'RandomBrightness',
  title: 'Random brightness',
  summary:
    "torchvision's ColorJitter: each sample gets a factor from 1 − spread, but at least 0, to 1 + spread.",
  citation: TREE_RING_CODE,
  parameters: fields({
    spread: number(0, 99, 'The "brightness" of ColorJitter. 6 draws from 0 to 7.').default(6),
  }),
  apply(image, { spread }, context) {
    const lowest = Math.max(0, 1 - spread);
    const factor = lowest + (1 + spread - lowest) * context.random.uniform();
    return brightness.apply(image, { factor }, context);
  },
});
