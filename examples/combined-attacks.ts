// Three attacks, one after another, with the pictures that come out.

import {
  GaussianBlurring,
  JPEGCompression,
  Rotation,
  WatermarkedMediaDetectionPipeline,
} from 'tidemark';
import { dataset, watermark } from './setup.ts';

const media_editor_list = [
  new JPEGCompression({ quality: 75 }),
  new GaussianBlurring({ kernel_size: 3 }),
  new Rotation({ angle: 10 }),
];
export const rows = await new WatermarkedMediaDetectionPipeline({
  dataset,
  media_editor_list,
  return_type: 'FULL',
}).evaluate(watermark);

export const result = rows.map(({ detect_result: { score, p_value } }) => ({ score, p_value }));
console.table(result);
