// Detectability, robustness and quality of one watermark.

import { comprehensiveEvaluation } from 'tidemark';
import { dataset, watermark } from './setup.ts';

const { detectability, robustness, robustness_tpr, quality } = await comprehensiveEvaluation(
  watermark,
  { dataset },
);

export const result = {
  tpr: detectability.tpr,
  auc: detectability.auc,
  robustness,
  robustness_tpr,
  quality,
};
console.log(result);
