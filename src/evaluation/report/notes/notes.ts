import { notesOf } from '../../../attacks/chain.ts';
import { wasWrongInFirefox } from '../../../attacks/compression/firefox-jpeg.ts';
import { countOf, formatList } from '../../../core/formats/display.ts';
import { BUNDLED } from '../../../diffusion/catalogue.ts';
import { metrics } from '../../../metrics/registry.ts';
import { hasKeyToVary } from '../../../watermarks/keys/key-file.ts';
import {
  drawsAnotherPicture,
  isKeyed,
  secretsOf,
  watermarkMethod,
} from '../../../watermarks/methods.ts';
import { hasPublicKey, missingSecret } from '../../../watermarks/spec.ts';
import type { WatermarkSpec } from '../../../watermarks/watermark.ts';
import { type Experiment, stepsOf } from '../../experiment/experiment.ts';
import { samplesPerSeed } from '../../experiment/repeats.ts';
import { mixedDevicesNote, mixedPrecisionNote, narrowSumsNote } from '../../runs/environment.ts';
import type { GroupResult } from '../../runs/group-metrics.ts';
import type { Run } from '../../runs/run.ts';
import { partialNote } from '../../runs/shards.ts';
import { OVERSHOOT_NOTE } from '../../statistics/overshoot.ts';
import { type Caveat, caveats, type Note } from './caveats.ts';
import { frameRuleNotes } from './clip-notes.ts';
import { ownCostNote } from './damage.ts';
import { detectionNotes } from './detection-notes.ts';
import type { Leaderboard } from '../leaderboard.ts';
import { pictureNotes } from './picture-notes.ts';
import { messageNotes, missedTargetNotes, tuningNotes } from './pixel-notes.ts';
import { pluginNotes } from './plugin-notes.ts';
import { surrogateNotes } from './surrogate-notes.ts';
import type { Result } from '../results.ts';
import { searchSurrogates } from '../surrogate-result.ts';
import type { Sweep } from '../sweeps.ts';

function qualityNotes({ experiment }: Run, rows: GroupResult[]): Note[] {
  const { quality, dataset, pictures } = experiment;
  const firsts = rows
    .filter(({ watermark }) => watermark === rows[0].watermark)
    .map((row) => ({ ...row, method: metrics.get(row.metric) }));
  const referenced = firsts.filter(
    ({ method }) =>
      method.kind === 'referenced' || (method.kind === 'group' && method.needsReference),
  );
  const own = referenced.some(({ marked, unmarked }) => marked !== null && unmarked === null);
  return [
    quality.unmarked_source === 'natural' &&
      !pictures &&
      firsts.some(({ method }) => method.kind === 'compared') &&
      "To be compared with a marked picture, each photo is scaled and cropped to the model's size.",
    ...firsts.flatMap(({ metric, method, marked, n, network }) => [
      method.kind === 'group' &&
        marked !== null &&
        n < (method.soundFrom ?? 0) &&
        `${metric} is from ${countOf(n, 'picture')} a side. With so few it is biased upwards: compare it only at equal counts, or use KID.`,
      network && `${metric} ran on ${network}.`,
    ]),
    own &&
      !pictures &&
      quality.reference_source !== 'natural' &&
      dataset.images === undefined &&
      `The reference of ${referenced.map(({ metric }) => metric).join(', ')} is the unmarked pictures, not photos.`,
  ];
}

function firefoxJpegNote({ experiment, environment }: Run): string | false {
  const isOlder = /(^|; )0\.[12]\./.test(environment.tidemark);
  return (
    isOlder &&
    wasWrongInFirefox(stepsOf(experiment), environment.host) &&
    'A release before 0.3 computed this run in Firefox, where JPEG at qualities of 90 to 99 was gentler than it should be. Run it again.'
  );
}

function keysNote({ vary_keys, watermarks }: Experiment): string | undefined {
  if (!vary_keys) return undefined;
  const fixed = watermarks.filter((spec) => !hasKeyToVary(spec)).map(({ label }) => label);
  const note =
    'Under each seed, a watermark has another key or message, which derives from the one that was given.';
  return fixed.length > 0 ? `${note} ${formatList(fixed)} had none to vary.` : note;
}

interface Measured {
  results: Result[];
  quality: GroupResult[];
  sweeps: Sweep[];
  leaderboard: Leaderboard;
}

/** What a reader must know to read the numbers rightly. */
export function notesOn(
  run: Run,
  { results, quality, sweeps, leaderboard }: Measured,
): (Note | Caveat)[] {
  const { experiment, records, samples } = run;
  const { dataset, model, pictures } = experiment;
  const labelsWhere = (test: (spec: WatermarkSpec) => boolean): string =>
    experiment.watermarks
      .filter(test)
      .map(({ label }) => label)
      .join(', ');
  const replacing = labelsWhere(drawsAnotherPicture);
  const open = labelsWhere(
    (spec) =>
      secretsOf(watermarkMethod(spec.algorithm_name)).length > 0 &&
      hasPublicKey(spec) &&
      !missingSecret(spec),
  );
  const keyless = labelsWhere((spec) => !isKeyed(watermarkMethod(spec.algorithm_name)));
  const secretless = experiment.watermarks.map(
    (spec) => missingSecret(spec) && `${spec.label}: ${missingSecret(spec)}`,
  );
  const unfinished =
    records.length < samples &&
    `These results cover ${records.length} of ${countOf(samples, 'sample')}.`;
  return [
    // Tables and figures say by themselves what a shard covers.
    ...(partialNote(run) ? [unfinished] : caveats([unfinished])),
    ...caveats([partialNote(run)]),
    !pictures &&
      samplesPerSeed(run) < dataset.max_samples &&
      `The dataset has only ${countOf(samplesPerSeed(run), 'prompt')}.`,
    ...caveats([
      keysNote(experiment),
      mixedDevicesNote(run.environment),
      mixedPrecisionNote(run.environment),
      !BUNDLED.includes(model) && narrowSumsNote(run.environment),
      ...(run.environment.model_notes ?? []),
    ]),
    ...caveats([firefoxJpegNote(run)], 'detection'),
    ...pluginNotes(experiment),
    ...tuningNotes(run.environment),
    ...caveats(missedTargetNotes(run.environment, leaderboard), 'quality'),
    ...messageNotes(experiment),
    ...caveats(frameRuleNotes(run), 'detection'),
    ...pictureNotes(run),
    ...detectionNotes(results, experiment),
    ...caveats([...new Set(notesOf(stepsOf(experiment)))], 'detection'),
    ...surrogateNotes(searchSurrogates(records)),
    results.some(({ overshoot }) => overshoot !== undefined) && OVERSHOOT_NOTE,
    sweeps.some(({ mean_q }) => mean_q !== undefined) && ownCostNote(experiment),
    ...caveats(
      [
        replacing &&
          experiment.metrics.some((name) => metrics.get(name).kind === 'compared') &&
          `The mark of ${replacing} replaces the start noise, which gives another picture of the same prompt. Low similarity to the unmarked picture is not damage.`,
        ...qualityNotes(run, quality),
      ],
      'quality',
    ),
    open && `The key of ${open} is the public default: anyone can detect or forge it.`,
    ...secretless,
    keyless &&
      `The message of ${keyless} is no secret: anyone with a marked picture can read, copy or overwrite it.`,
    ...caveats([
      BUNDLED.includes(model) &&
        run.environment.model_identity !== '' &&
        "The pocket model is small and made for teaching and testing. Its scores do not predict Stable Diffusion's.",
    ]),
  ];
}
