import { mean } from '../../core/math/numbers.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { resize } from '../../core/pixels/resize.ts';
import { mapSeries } from '../../core/queue.ts';
import { MUSIQ } from '../../networks/helpers/catalogue.ts';
import type { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import { imageTensor, SIGNED } from '../../networks/helpers/tensors.ts';
import type { VideoMetric } from '../metric.ts';
import { niqe } from '../niqe.ts';
import { VBENCH } from './frames.ts';

async function musiq(frame: RgbImage, helpers: HelperNetworks): Promise<number> {
  const small = resize(frame, { width: 224, height: 224 }, 'bilinear', helpers.platform.kernels);
  return (await helpers.run(MUSIQ, { inputs: [imageTensor(small, SIGNED)] }))[0] / 100;
}

export const imagingMetrics: VideoMetric[] = [
  {
    ...VBENCH,
    name: 'ImagingQuality-MUSIQ224',
    title: 'Imaging quality',
    summary: "The mean of MUSIQ's scores of the frames at 224×224, over 100.",
    needs: MUSIQ,
    measure: async ({ frames }, helpers) =>
      mean(await mapSeries(frames, (frame) => musiq(frame, helpers))),
  },
  {
    ...VBENCH,
    name: 'ImagingQuality-NIQE',
    title: 'Imaging quality, offline',
    summary: 'The mean NIQE of the frames.',
    citation: niqe.citation,
    higherIsBetter: false,
    measure: async ({ frames }, helpers) =>
      mean(await mapSeries(frames, (frame) => niqe.measure(frame, helpers))),
  },
];
