import { expect, test } from 'vitest';
import { parseExperiment } from '../../../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../../../src/evaluation/experiment/planner.ts';
import { nodePlatform } from '../../../src/platform/node/index.ts';

const least = { version: 1, watermarks: [{ algorithm_name: 'TR' }] };

test('version and watermarks are enough, and parsing twice changes nothing', () => {
  const experiment = parseExperiment(least);
  expect(experiment).toMatchObject({
    model: 'pocket',
    dataset: { name: 'pocket-prompts', max_samples: 16 },
    detection: { target_fpr: 0.01, attack_negatives: true },
    watermarks: [{ label: 'TR', w_pattern: 'ring', w_channel: 3 }],
  });
  expect(parseExperiment(experiment)).toEqual(experiment);
});

test('any text may name an attack', () => {
  const attacks = JSON.parse('{"__proto__": [{"name": "Mask"}], "<b>": []}');
  expect(Object.keys(parseExperiment({ ...least, attacks }).attacks)).toEqual(['__proto__', '<b>']);
});

test.each([
  [{ version: undefined }, /version is missing/],
  [{ version: 2 }, /newer Tidemark/],
  [{ watermarks: [] }, /watermarks must be a list of 1 to/],
  [
    { watermarks: [{ algorithm_name: 'TX' }] },
    /watermarks\[0\]\.algorithm_name: unknown watermark "TX"\. Did you mean "TR"/,
  ],
  [
    { watermarks: [{ algorithm_name: 'TR', w_radious: 3 }] },
    /watermarks\[0\] has an unknown key "w_radious"\. Did you mean "w_radius"/,
  ],
  [{ watermarks: ['TR', 'TR'] }, /watermarks\[1\] repeats the label "TR"/],
  [{ atacks: {} }, /Did you mean "attacks"/],
  [{ attacks: { none: [{ name: 'Mask' }] } }, /attacks\.none is the name of the clean condition/],
  [
    { attacks: { 'J 5': [{ name: 'JPEGCompression', quality: 'five' }] } },
    /attacks\["J 5"\]\[0\]\.quality must be/,
  ],
  [{ metrics: ['PSRN'] }, /metrics\[0\].*Did you mean "PSNR"/],
  [
    { dataset: { max_samples: 1e9 } },
    /dataset\.max_samples must be a whole number from 1 to 100000/,
  ],
  [{ dataset: { name: 'pocket-prompts', file: 'a.txt' } }, /dataset has name and file/],
  [{ detection: { target_fpr: 5 } }, /detection\.target_fpr must be a number from 0 to 1/],
])('%j is refused by its field', (changes, message) => {
  expect(() => parseExperiment({ ...least, ...changes })).toThrow(message);
});

test.each([
  [{ model: 'pockett' }, /Did you mean "pocket"/],
  [{ model: 'src' }, /model "src": files are missing, or are of another kind/],
  [{ generation: { width: 768 } }, /exported for 512×512 alone/],
  [{ dataset: { file: 'absent.txt' } }, /absent\.txt: there is no such file/],
])('%j is refused before any work', (changes, message) =>
  expect(planExperiment(parseExperiment({ ...least, ...changes }), nodePlatform())).rejects.toThrow(
    message,
  ),
);

test('names in another case, or with spaces around them, give the same experiment', () => {
  const named = (watermark, attack, metric, dataset) =>
    parseExperiment({
      version: 1,
      dataset: { name: dataset },
      watermarks: [watermark],
      attacks: { Turned: [{ name: attack, angle: { from: 0, to: 30 } }] },
      metrics: [metric],
    });
  expect(named('dwtdct ', 'ROTATION', ' psnr', 'Pocket-Prompts')).toEqual(
    named('DwtDct', 'Rotation', 'PSNR', 'pocket-prompts'),
  );
});
