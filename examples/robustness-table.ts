// Detection under several attacks. The pictures are generated once.

import { comprehensiveEvaluation, CrSc, GaussianNoise, JPEGCompression, Rotation } from 'tidemark';
import { dataset, watermark } from './setup.ts';

const attacks = {
  'JPEG-50': [new JPEGCompression({ quality: 50 })],
  'Noise-0.05': [new GaussianNoise({ std: 0.05 })],
  'Rotation-45': [new Rotation({ angle: 45 })],
  'Crop-0.75': [new CrSc({ crop_ratio: 0.75 })],
};
const { report } = await comprehensiveEvaluation(watermark, { dataset, attacks, analyzers: [] });

export const result = report.results.map(({ attack, mean_score, tpr, auc }) => ({
  attack,
  mean_score,
  tpr,
  auc,
}));
console.table(result);
