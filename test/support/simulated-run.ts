import { range } from '../../src/core/math/numbers.ts';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { placeOfSample, seedsOf } from '../../src/evaluation/experiment/repeats.ts';
import { noWork } from '../../src/evaluation/runs/records.ts';

/** A finished run on a folder, whose detections are `detect({ watermark, attack, marked, picture, seed })`. */
export function simulatedRun(fields, pictures, detect) {
  const experiment = parseExperiment({
    version: 1,
    pictures: { unmarked: 'photos' },
    watermarks: ['DwtDct'],
    ...fields,
  });
  const seeds = seedsOf(experiment);
  const records = range(pictures * seeds.length).map((sample) => {
    const { picture, repeat } = placeOfSample(experiment, sample);
    const seed = seeds[repeat];
    const scores = experiment.watermarks.flatMap(({ label: watermark }) =>
      ['none', ...Object.keys(experiment.attacks)].flatMap((attack) =>
        [true, false].map((marked) => {
          const row = { watermark, attack, marked };
          return { ...row, detection: detect({ ...row, picture, seed }) };
        }),
      ),
    );
    return {
      sample,
      ...(experiment.seeds && { repeat: { seed, sample: picture } }),
      prompt: '',
      file: `${picture}.png`,
      pictures: [],
      scores,
      quality: [],
      psnr: experiment.watermarks.map((_, place) => 45 - 3 * place),
    };
  });
  const environment = { tidemark: '0.3.0', host: 'a test', runtime: 'none', model_identity: '' };
  return { experiment, environment, samples: records.length, records, work: noWork() };
}
