import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Command } from 'commander';
import { InputError, PictureError, withErrorContext } from '../../core/errors.ts';
import { countOf } from '../../core/formats/display.ts';
import { hashOf } from '../../core/formats/hash.ts';
import { mapSeries } from '../../core/queue.ts';
import { anyObject, fields, validate } from '../../core/settings/schema.ts';
import { readExperimentFile } from '../../evaluation/experiment/experiment-file.ts';
import { type Experiment, parseExperiment } from '../../evaluation/experiment/experiment.ts';
import { planExperiment } from '../../evaluation/experiment/planner.ts';
import { runsOnClips } from '../../evaluation/experiment/runs-on-clips.ts';
import { casesOf } from '../../evaluation/pipeline/evaluate-sample.ts';
import { openPipeline, type Pipeline } from '../../evaluation/pipeline/pipeline.ts';
import { stillImage } from '../../evaluation/pipeline/pixel-scheme.ts';
import { markedPicture, unmarkedPicture } from '../../evaluation/pipeline/scheme.ts';
import { tuningNotes } from '../../evaluation/report/notes/pixel-notes.ts';
import { type ManifestRow, writeManifest } from '../../evaluation/runs/manifest.ts';
import { writeWhole } from '../../platform/node/files.ts';
import { allWatermarkMethods } from '../../watermarks/methods.ts';
import { pixelWatermarks } from '../../watermarks/registry.ts';
import { fromHere, print, progressLine, tell } from '../io.ts';
import { checkOutputFolder, saveFile } from '../output.ts';
import { commandPlatform, type MachineOptions, withMachineOptions } from '../platform.ts';
import { withPluginOptions } from '../plugins.ts';
import { storeIn } from './run.ts';

/** A watermark that Tidemark knows only by the pictures that it marked. */
function registerClosedWatermark(name: string): void {
  const refuse = (): Promise<never> =>
    Promise.reject(new InputError(`${name} is known only by its folder of marked pictures.`));
  pixelWatermarks.register({
    name,
    title: name,
    summary: '',
    citation: '',
    parameters: fields({}),
    bitsOf: () => '',
    freshKey: () => ({}),
    create: () => ({ embed: refuse, detect: refuse }),
  });
}

/** A folder in `pictures.marked` needs no entry in `watermarks` here. */
function parseWithClosedWatermarks(value: unknown): Experiment {
  const given = validate(anyObject, value, '');
  const { watermarks = [], pictures } = given as {
    watermarks?: unknown;
    pictures?: { marked?: object };
  };
  if (!Array.isArray(watermarks)) return parseExperiment(given);
  const labels = watermarks.map((entry) => entry?.label ?? entry?.algorithm_name ?? entry);
  const folders = Object.keys(anyObject.safeParse(pictures?.marked).data ?? {});
  const known = allWatermarkMethods().map(({ name }) => name);
  for (const label of folders) if (!known.includes(label)) registerClosedWatermark(label);
  const unlisted = folders.filter((label) => !labels.includes(label));
  return parseExperiment({ ...given, watermarks: [...watermarks, ...unlisted] });
}

/** Writes the pictures that a run would give its detectors. Their names do not tell which are marked. */
async function exportSample(
  pipeline: Pipeline,
  index: number,
  out: string,
): Promise<ManifestRow[]> {
  const { plan, source, schemes } = pipeline;
  const sample = source.sample(index);
  const photo =
    plan.experiment.detection.negatives === 'natural' ? await sample.photo?.() : undefined;
  const negatives = await mapSeries(schemes, (scheme) => photo ?? unmarkedPicture(scheme, sample));
  const marked = await mapSeries(schemes, (scheme) => markedPicture(scheme, sample));
  const rows = await mapSeries(plan.conditions, (condition) =>
    mapSeries(casesOf(pipeline, sample, [condition], negatives, marked), async (each) => {
      const { label } = each.scheme.spec;
      const folder = label.replace(/[^\p{L}\p{N}_-]+/gu, '_');
      const file = `pictures/${folder}/${hashOf([label, each.attacked.key]).slice(0, 20)}.png`;
      const path = join(fromHere(out), file);
      if (!existsSync(path)) {
        const image = stillImage(await each.attacked.media());
        await writeWhole(path, await plan.helpers.platform.codecs.encodePng(image));
      }
      return {
        file,
        watermark: label,
        attack: condition.label,
        sample: sample.file ?? index,
        marked: each.marked,
        untouched: each.applied !== condition,
        bits: each.scheme.messageFor?.(sample.seed),
      };
    }),
  );
  return rows.flat();
}

async function exportAttacked(
  file: string,
  { out, ...machine }: MachineOptions & { out: string },
): Promise<void> {
  const experiment = await readExperimentFile(file, commandPlatform(), parseWithClosedWatermarks);
  checkOutputFolder(out);
  if (experiment.detection.calibration_negatives > 0)
    throw new InputError(
      `${file}: a table of scores has no place for detection.calibration_negatives. Set it to 0.`,
    );
  if (experiment.seeds)
    throw new InputError(
      `${file}: a manifest holds one seed. Export each seed to a folder of its own.`,
    );
  if (experiment.searches)
    throw new InputError(
      `${file}: a search for breaking points must ask the detector as it goes. List the strengths in place of "from" and "to".`,
    );
  const platform = commandPlatform(machine, dirname(fromHere(file)));
  const store = storeIn(out);
  const plan = await withErrorContext(file, () =>
    planExperiment(experiment, platform, { cache: store }),
  );
  if (runsOnClips(plan.experiment))
    throw new InputError(
      `${file}: its samples are clips, which a codec would attack again on saving. Give the detector to run as a plugin.`,
    );
  for (const skipped of plan.pictures?.skipped ?? [])
    tell(`Note: left out ${skipped.file}: ${skipped.reason}`);
  const showFit = progressLine();
  const pipeline = await openPipeline(plan, platform, store, {
    onFit: (share, task) => showFit(share, `of ${task}`),
  });
  for (const note of tuningNotes(pipeline.environment)) tell(`Note: ${note}`);
  for (const note of plan.pictures?.notes ?? []) tell(`Note: ${note}`);
  const show = progressLine();
  const { prompts } = plan.dataset;
  const samples = await mapSeries(prompts, (_, index) => {
    show(index / prompts.length, 'attacked');
    return withErrorContext(`sample ${index}`, () => exportSample(pipeline, index, out)).catch(
      (error: unknown) => {
        if (!(error instanceof PictureError) || !plan.pictures) throw error;
        tell(`Note: left out ${error.message}`);
        return [];
      },
    );
  }).finally(() => pipeline.close());
  show(1, 'attacked');
  const rows = samples.flat();
  if (rows.length === 0) throw new InputError('none of the pictures could be used.');
  const manifest = join(out, 'manifest.csv');
  await saveFile(manifest, writeManifest(rows));
  const pictures = new Set(rows.map((row) => row.file)).size;
  tell(
    `Wrote ${countOf(pictures, 'picture')}. Score each with your detector. Then give "tidemark report" a table of file and score with --manifest, or the manifest itself with its last column filled in.`,
  );
  print({ manifest, pictures, rows: rows.length });
}

export function addExportAttackedCommand(program: Command): void {
  withPluginOptions(withMachineOptions(program.command('export-attacked')))
    .description(
      "write an experiment's attacked pictures and a manifest, for a detector that runs elsewhere",
    )
    .argument('<experiment>', 'an experiment file; a folder in pictures.marked needs no watermark')
    .requiredOption('--out <folder>', 'where the pictures and manifest.csv go')
    .action(exportAttacked);
}
