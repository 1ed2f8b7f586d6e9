import type { Command } from 'commander';
import { join } from 'node:path';
import { InputError, withErrorContext } from '../../core/errors.ts';
import { countOf } from '../../core/formats/display.ts';
import type { Platform } from '../../core/host/platform.ts';
import { type Media, posterOf } from '../../core/media/media.ts';
import { flatten, isTransparent } from '../../core/media/transparency.ts';
import { readMetadata } from '../../core/metadata/read.ts';
import { mapSeries } from '../../core/queue.ts';
import { measureMedia } from '../../metrics/measure.ts';
import type { GroupMetric } from '../../metrics/metric.ts';
import { metrics } from '../../metrics/registry.ts';
import { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import { print, progressLine, tell } from '../io.ts';
import { picturesIn, readMedia, readPictureFile } from '../media.ts';
import { transparencyNotes } from '../picture-notes.ts';
import {
  commandPlatform,
  type MachineOptions,
  networkOption,
  withMachineOptions,
} from '../platform.ts';
import { withPluginOptions } from '../plugins.ts';

interface MeasureOptions extends MachineOptions {
  prompt?: string;
  network: Record<string, string>;
}

async function readNoting(path: string, platform: Platform): Promise<Media> {
  const media = await readMedia(path, platform);
  for (const note of transparencyNotes(path, media)) tell(`Note: ${note}`);
  return media;
}

/** What limits a comparison of two files that have been read. */
async function comparisonNotes(paths: string[], media: Media[]): Promise<string[]> {
  const [profile, other] = await mapSeries(paths, async (path) =>
    readMetadata(await readPictureFile(path)).profile?.join(),
  );
  const notes = [
    media.some(isTransparent) && 'They were also compared on black, and the worse value is given.',
    profile !== other && 'Their colour profiles differ. The stored values were compared.',
  ];
  return notes.filter((note) => typeof note === 'string');
}

async function imagePaths(
  name: string,
  path: string | undefined,
  platform: Platform,
): Promise<string[]> {
  const names = path === undefined ? undefined : await picturesIn(path, platform);
  if (path === undefined || !names)
    throw new InputError(`${name} judges sets of images. Give a folder in place of each file.`);
  tell(`${name} takes ${countOf(names.length, 'picture')} from ${path}.`);
  return names.map((image) => join(path, image));
}

async function measureSets(
  metric: GroupMetric,
  paths: (string | undefined)[],
  helpers: HelperNetworks,
): Promise<number> {
  const [features, reference = []] = await mapSeries(
    paths.slice(0, metric.needsReference ? 2 : 1),
    (path) =>
      helpers.once(`${metric.extractor.name} of ${path}`, async () => {
        const files = await imagePaths(metric.name, path, helpers.platform);
        const show = progressLine();
        return mapSeries(files, async (file, index) => {
          const vector = await metric.extractor.extract(
            posterOf(flatten(await readNoting(file, helpers.platform))),
            helpers,
          );
          show((index + 1) / files.length, `of ${path}`);
          return vector;
        });
      }),
  );
  const value = metric.measure(features, reference);
  const few =
    Math.min(features.length, reference.length) < (metric.soundFrom ?? 0) && metric.needsReference;
  if (few)
    tell(
      `Note: ${metric.name} is from ${features.length} + ${reference.length} images. With so few it is biased upwards: compare it only at equal counts, or use KID.`,
    );
  return value;
}

/** A metric that cannot be computed gets null and a reason, and the others go on. */
async function measure(
  names: string,
  file: string,
  referenceFile: string | undefined,
  options: MeasureOptions,
): Promise<void> {
  const chosen = names.split(',').map((name) => metrics.get(name.trim()));
  const helpers = new HelperNetworks(commandPlatform(options), options.network);
  const read = (path: string): Promise<Media> =>
    helpers.once(`file ${path}`, () => readNoting(path, helpers.platform));
  const values: Record<string, number | null> = {};
  const reasons = new Set<string>();
  for (const metric of chosen) {
    try {
      if (metric.kind === 'group') {
        values[metric.name] = await measureSets(metric, [file, referenceFile], helpers);
        continue;
      }
      const media = await mapSeries(
        metric.kind === 'repeat' ? await imagePaths(metric.name, file, helpers.platform) : [file],
        read,
      );
      const reference = referenceFile === undefined ? undefined : await read(referenceFile);
      values[metric.name] = await withErrorContext(file, () =>
        measureMedia(metric, { media, reference, prompt: options.prompt }, helpers),
      );
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      values[metric.name] = null;
      reasons.add(error.message);
    }
  }
  const hasCompared = chosen.some(({ name, kind }) => kind === 'compared' && values[name] !== null);
  if (hasCompared && referenceFile !== undefined) {
    const paths = [file, referenceFile];
    for (const note of await comparisonNotes(paths, await mapSeries(paths, read)))
      tell(`Note: ${note}`);
  }
  if (Object.values(values).some((value) => value !== null)) print(values);
  if (reasons.size > 0) throw new InputError([...reasons].join('\n'));
}

export function addMeasureCommand(program: Command): void {
  withPluginOptions(withMachineOptions(program.command('measure')))
    .description('measure the quality of an image, a clip or a folder of images')
    .argument(
      '<metrics>',
      `one or more, with commas between, of ${metrics
        .all()
        .map(({ name }) => name)
        .join(', ')}`,
    )
    .argument('<file>', 'what to measure; a folder for FID, KID, Inception Score and diversity')
    .argument('[reference]', 'what to compare it with')
    .option('--prompt <text>', 'for CLIPScore')
    .addOption(networkOption())
    .action(measure);
}
