// Four watermarks in one table.

import { AutoWatermark, compareAlgorithms } from 'tidemark';
import { dataset, diffusion_config } from './setup.ts';

const marks = await Promise.all(
  ['TR', 'GS', 'ROBIN', 'SEAL'].map((name) => AutoWatermark.load(name, { diffusion_config })),
);

export const result = await compareAlgorithms(marks, { dataset });
console.table(result);
