/** What a report must say about where its pictures came from, and what was done to fit them. */

import { describeModelUse } from '../../../attacks/model-use.ts';
import { attacks } from '../../../attacks/registry.ts';
import { countOf } from '../../../core/formats/display.ts';
import { pathInFolder, type SkippedFile } from '../../../datasets/picture-folder.ts';
import { IMPORTED } from '../../../diffusion/catalogue.ts';
import { stepsOf } from '../../experiment/experiment.ts';
import { samplesPerSeed } from '../../experiment/repeats.ts';
import { attackerPairCount } from '../../pipeline/folder-source.ts';
import type { Run } from '../../runs/run.ts';
import { type Caveat, caveats } from './caveats.ts';

const MOST_NAMED = 20;

/** Every file that was left out, whether when the folders were listed or when it was read. */
export function skippedFiles({ experiment, skipped = [], records }: Run): SkippedFile[] {
  const unusable = records.flatMap(({ file: name = '', skipped: reason }) => {
    const file = pathInFolder(experiment.pictures?.unmarked ?? '', name);
    return reason ? { file, reason: reason.replace(`${file}: `, '') } : [];
  });
  // Each seed meets the same file.
  const byFile = new Map(unusable.map((each) => [each.file, each]));
  return [...byFile.values(), ...skipped];
}

function skippedNotes(run: Run): string[] {
  const skipped = skippedFiles(run);
  const named = skipped
    .slice(0, MOST_NAMED)
    .map(({ file, reason }) => `Left out ${file}: ${reason}`.replaceAll(IMPORTED, ''));
  const rest = skipped.length - named.length;
  return rest > 0
    ? [...named, `Left out ${countOf(rest, 'more file')}, which report.json lists under "skipped".`]
    : named;
}

function transparencyNotes({ records }: Run): string[] {
  const flattened = records.filter((record) => record.flattened);
  if (flattened.length === 0) return [];
  return [
    `Pictures with transparency were taken as they look on white, in ${countOf(flattened.length, 'sample')}. The first is ${flattened[0].file}.`,
  ];
}

function detectionFitNotes({ records }: Run): string[] {
  const fits = records.flatMap(({ scores }) =>
    scores.flatMap(({ detection }) => detection.fit ?? []),
  );
  if (fits.length === 0) return [];
  return [
    `In ${countOf(fits.length, 'detection')}, the picture did not have the model's size. The first was ${fits[0]}. The column "fit" of scores.csv says what was done to each, and "detection.fit" chooses another way.`,
  ];
}

function averagingNotes(run: Run): string[] {
  return stepsOf(run.experiment).flatMap(({ name, num_images, paired }) => {
    if (typeof num_images !== 'number') return [];
    const count = attackerPairCount(samplesPerSeed(run), num_images, Boolean(paired));
    const short = count < num_images ? `, not the ${num_images} asked for` : '';
    const verb = attacks.get(name).statistics ? 'learns from' : 'averages';
    return `${name} ${verb} ${count} marked and ${count} unmarked pictures${short}. They are the folder's other files, scaled and cropped to the size of the picture under attack.`;
  });
}

/** Earlier releases made a sample of each copy. The key of a file's picture is the hash of its content. */
function countedCopiesNotes({ experiment, records, input_notes }: Run): string[] {
  if (!experiment.pictures || input_notes || experiment.seeds) return [];
  const keys = records.flatMap(({ pictures }) => pictures.slice(0, 1));
  const distinct = new Set(keys).size;
  if (distinct === keys.length) return [];
  return [
    `The ${keys.length} samples are only ${countOf(distinct, 'different file')}, so the intervals are too narrow. Run the experiment again.`,
  ];
}

/** Loosely paired names and identical files, which change how a run's numbers may be read. */
function pictureCaveats(run: Run): string[] {
  const notes = (run.input_notes ?? []).map((note) => note.replaceAll(IMPORTED, ''));
  return [...notes, ...countedCopiesNotes(run)];
}

export function pictureNotes(run: Run): (string | Caveat)[] {
  const { experiment } = run;
  const { pictures, model, generation, detection } = experiment;
  const steps = stepsOf(experiment);
  // Generated pictures have the size of their own model, so only an attack's other model matters.
  const fitted = pictures ? steps : steps.filter((step) => step.model !== undefined);
  const notes = [
    ...transparencyNotes(run),
    ...detectionFitNotes(run),
    ...describeModelUse(
      fitted,
      { model, size: generation, fit: detection.fit },
      run.environment.autoencoders,
    ),
    ...(pictures ? averagingNotes(run) : []),
  ];
  return [
    ...caveats(pictureCaveats(run)),
    ...new Set(skippedNotes(run)),
    ...caveats([...new Set(notes)], 'detection'),
  ];
}
