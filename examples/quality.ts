// The five image quality pipelines. CLIP and Inception are downloaded on first use; offline, they give a reason.

import {
  BRISQUEAnalyzer,
  CLIPScoreCalculator,
  ComparedImageQualityAnalysisPipeline,
  DirectImageQualityAnalysisPipeline,
  FIDCalculator,
  FSIMAnalyzer,
  GroupImageQualityAnalysisPipeline,
  InceptionScoreCalculator,
  LPIPSAnalyzer,
  NIQECalculator,
  PSNRAnalyzer,
  ReferencedImageQualityAnalysisPipeline,
  RepeatImageQualityAnalysisPipeline,
  SSIMAnalyzer,
  VIFAnalyzer,
} from 'tidemark';
import { dataset, watermark } from './setup.ts';

const compared = [
  new PSNRAnalyzer(),
  new SSIMAnalyzer(),
  new LPIPSAnalyzer(),
  new VIFAnalyzer(),
  new FSIMAnalyzer(),
];
const pipelines = [
  new DirectImageQualityAnalysisPipeline({
    dataset,
    analyzers: [new NIQECalculator(), new BRISQUEAnalyzer()],
  }),
  new ReferencedImageQualityAnalysisPipeline({ dataset, analyzers: [new CLIPScoreCalculator()] }),
  new ComparedImageQualityAnalysisPipeline({ dataset, analyzers: compared }),
  new GroupImageQualityAnalysisPipeline({
    dataset,
    analyzers: [new FIDCalculator(), new InceptionScoreCalculator()],
  }),
  new RepeatImageQualityAnalysisPipeline({
    dataset,
    analyzers: [new LPIPSAnalyzer()],
    prompt_per_image: 2,
  }),
];

export const result: object[] = [];
for (const pipeline of pipelines) {
  const { watermarked, unwatermarked, reasons } = await pipeline.evaluate(watermark);
  result.push({ watermarked, unwatermarked, reasons });
}
console.log(result);
