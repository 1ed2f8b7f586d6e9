// The true positive rate at a false positive rate of 1%.

import {
  DynamicThresholdSuccessRateCalculator,
  UnWatermarkedMediaDetectionPipeline,
  WatermarkedMediaDetectionPipeline,
} from 'tidemark';
import { dataset, watermark } from './setup.ts';

const marked = await new WatermarkedMediaDetectionPipeline({ dataset }).evaluate(watermark);
const unmarked = await new UnWatermarkedMediaDetectionPipeline({ dataset }).evaluate(watermark);
const { tpr, tpr_ci, auc, threshold, warnings } = new DynamicThresholdSuccessRateCalculator({
  target_fpr: 0.01,
}).calculate(marked, unmarked);

export const result = { tpr, tpr_ci, auc, threshold, warnings };
console.log(result);
