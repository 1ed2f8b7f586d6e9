import { Random } from '../../src/core/random/random.ts';
import { describeParameters } from '../../src/core/settings/method.ts';
import { memoryStore } from '../../src/index.ts';
import { watermarks } from '../../src/watermarks/registry.ts';
import { createWatermark, parseWatermark } from '../../src/watermarks/spec.ts';

// Without a model, SEAL needs to be told what the picture shows.
const withCaption = (config) =>
  config.algorithm_name === 'SEAL' ? { caption: 'a red house', ...config } : config;

export const isVideo = ({ algorithm_name }) => watermarks.get(algorithm_name).media === 'video';

// PRC's checks are slow to draw.
const cache = memoryStore();

/** A video method gets as many values, as 16 frames. */
export function create(config, shape = [4, 64, 64]) {
  return createWatermark(
    parseWatermark(withCaption(config)),
    isVideo(config)
      ? { shape: [4, shape[1] / 4, shape[2] / 4], frames: 16, cache }
      : { shape, cache },
  );
}

export const at = (sample = 0) => ({ seed: { seed: 0, sample }, random: new Random(sample) });

export const embed = (watermark, noise, sample = 0) =>
  watermark.latentHook?.write(noise) ?? watermark.embed(noise, at(sample));

export const everyMethod = [
  ...watermarks.all().map(({ name }) => ({ algorithm_name: name })),
  { algorithm_name: 'SFW', wm_type: 'HSTR' },
];

/** Every method with each of its scores. HSQR has no χ² detector. */
export const everyDetector = everyMethod.flatMap((config) =>
  describeParameters(watermarks.get(config.algorithm_name))
    .find(({ name }) => name === 'detector_type')
    .choices.filter(
      (type) => type !== 'p_value' || config.algorithm_name !== 'SFW' || config.wm_type,
    )
    .map((detector_type) => ({ ...config, detector_type })),
);
