// Rates at a threshold that is chosen before the scores are seen.

import {
  FundamentalSuccessRateCalculator,
  UnWatermarkedMediaDetectionPipeline,
  WatermarkedMediaDetectionPipeline,
} from 'tidemark';
import { dataset, watermark } from './setup.ts';

const marked = await new WatermarkedMediaDetectionPipeline({ dataset }).evaluate(watermark);
const unmarked = await new UnWatermarkedMediaDetectionPipeline({ dataset }).evaluate(watermark);
const { accuracy, f1_score, fpr } = new FundamentalSuccessRateCalculator({
  threshold: 3,
}).calculate(marked, unmarked);

export const result = { accuracy, f1_score, fpr };
console.log(result);
