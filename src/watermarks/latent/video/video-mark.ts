import { mean, range } from '../../../core/math/numbers.ts';
import {
  indexOfMax,
  sizeOf,
  splitFrames,
  stackFrames,
  weightedSum,
} from '../../../core/math/tensor.ts';
import { randomFor, type SampleSeed } from '../../../core/random/random.ts';
import { choice, fields, integer, seed } from '../../../core/settings/schema.ts';
import { defineWatermark } from '../../define.ts';
import { judge, pValueOf } from '../../verdicts.ts';
import {
  canonicalCode,
  CodedSigns,
  codeFields,
  freshSeeds,
  hasPublicChecks,
  logHoeffdingTail,
  standardised,
} from '../prc/signs.ts';

const NEAREST_ROW =
  "the table's nearest row for the one that was embedded, and chance for a frame that does not decode";

export const videoMark = defineWatermark({
  name: 'VideoMark',
  title: 'VideoMark',
  summary:
    "Gives each frame's noise a fresh codeword of a secret code, which carries the next row of a secret table. The checks hold in any frame, so order does not matter to detection, and the decoded rows tell each frame's true place.",
  citation: 'Hu et al., VideoMark, arXiv:2504.16359',
  media: 'video',
  parameters: fields({
    sequence_seed: seed(
      'Seed of the table. MarkDiffusion has none, and forgets its table.',
    ).default(50),
    sequence_length: integer(64, 100_000, 'Rows in the table.').default(1000),
    message_length: integer(16, 512, 'Bits in a row.').default(32),
    ...codeFields,
    detector_type: choice(
      ['rescaled_checks', 'bit_acc'],
      'What the score is: the parity checks summed over frames of unit power (if left out), or the share of bits recovered.',
    ).optional(),
  }),
  secrets: ['keygen', 'sequence_seed'],
  key: {
    parameters: ['sequence_length', 'message_length', 'fpr', 'prc_t'],
    canonical: canonicalCode,
    isPublic: hasPublicChecks,
  },
  freshKey: (draw) => ({ keygen: freshSeeds(draw), sequence_seed: draw() }),
  scoring: {
    published: { detector_type: 'bit_acc' },
    kindOf: ({ detector_type }) =>
      detector_type === 'bit_acc'
        ? { name: 'bit accuracy', published: true }
        : { name: 'parity-check score over all frames', published: false },
  },
  ignored: ['threshold', 'encode'],
  replacesNoise: true,
  async create(settings, { shape, frames = 1, cache }) {
    const { sequence_length: rows, message_length: bits } = settings;
    const signs = await CodedSigns.create(settings, sizeOf(shape), bits, cache);
    const draws = randomFor({ seed: settings.sequence_seed, sample: 0 }, 'VideoMark table');
    const table = range(rows).map(() => new Uint8Array(bits).map(() => draws.integer(0, 1)));
    const shiftOf = (at: SampleSeed): number =>
      randomFor(at, 'VideoMark shift').integer(0, rows - frames);

    /** The row that a frame carries and the share of its bits that came back, if it decodes. */
    function readRow(
      frame: Float32Array,
      score: number,
    ): { row: number; accuracy: number } | undefined {
      const message = signs.decode(frame, score);
      if (!message) return undefined;
      const agreements = table.map(
        (row) => message.filter((bit, i) => bit === row[i]).length / bits,
      );
      const row = indexOfMax(agreements);
      return { row, accuracy: agreements[row] };
    }

    return {
      embed(noise, { seed: at, random }) {
        const shift = shiftOf(at);
        return stackFrames(
          splitFrames(noise, shape).map((frame, i) => signs.embed(frame, table[shift + i], random)),
          shape[0],
        );
      },
      detect(latent) {
        const seen = splitFrames(latent, shape);
        const odds = seen.map((frame) => signs.odds(frame));
        const frame_scores = odds.map(standardised);
        // All frames share the pad, so summing each check first keeps the bound true for frames that are alike.
        const score = standardised(weightedSum(odds.map((each) => [1, new Float32Array(each)])));
        const read = seen.map((frame, i) => readRow(frame, frame_scores[i]));
        const identity = Math.min(rows, ...read.flatMap((found) => found?.row ?? []));
        const chance = pValueOf(logHoeffdingTail(score));
        // A frame that does not decode counts as guessed.
        const bit_acc = mean(read.map((found) => found?.accuracy ?? 0.5));
        return {
          score,
          ...(settings.detector_type === 'bit_acc' && { score: bit_acc, substitute: NEAREST_ROW }),
          ...chance,
          ...judge('p', chance.p_value, '≤', settings.fpr),
          bit_acc,
          identity: identity < rows ? identity : -1,
          frame_rule: 'each check summed over the frames',
          frame_scores,
          frame_positions: read.map((found) => (found ? found.row - identity : -1)),
        };
      },
      show: (latent) => [signs.panel(latent && splitFrames(latent, shape)[0])],
      identification: {
        choices: Math.floor(rows / frames),
        // The first frames may be lost, so any row of the clip's own will do.
        isRight: ({ identity }, at) =>
          Number(identity) >= shiftOf(at) && Number(identity) < shiftOf(at) + frames,
      },
    };
  },
});
