import { realpath } from 'node:fs/promises';
import { basename, join, relative, sep } from 'node:path';
import { type Command, Option } from 'commander';
import { InputError, PictureError, withErrorContext } from '../../core/errors.ts';
import { countOf } from '../../core/formats/display.ts';
import { LIMITS } from '../../core/limits.ts';
import { PARTS } from '../../core/metadata/metadata.ts';
import type { Platform } from '../../core/host/platform.ts';
import { OUTPUT_FORMATS } from '../../core/metadata/write.ts';
import type { OnProgress } from '../../core/progress.ts';
import { mapSeries } from '../../core/queue.ts';
import { holdsClip } from '../../datasets/clip-files.ts';
import { embedFile, markedNames, savingAs } from '../../evaluation/session/embed-file.ts';
import { cannotEmbed, type WatermarkSession } from '../../evaluation/session/session.ts';
import { readLimited } from '../../platform/node/files.ts';
import { canEmbed, embeddingMethods } from '../../watermarks/methods.ts';
import { fromHere, print, progressLine, tell } from '../io.ts';
import { formatOf, picturesIn } from '../media.ts';
import { openSession } from '../open.ts';
import { checkOutputFile, saveFile } from '../output.ts';
import { commandPlatform } from '../platform.ts';
import { readableList } from '../readable.ts';
import {
  chosenWatermark,
  type WatermarkOptions,
  withWatermarkOptions,
} from '../watermark-options.ts';

interface EmbedOptions extends WatermarkOptions {
  format?: string;
  removeLocation?: boolean;
  srgb?: boolean;
}

interface Job {
  source: string;
  target: string;
}

const readable = (results: object[]): string =>
  readableList(results, ['file', 'survived', 'bit_acc', 'score', 'psnr', 'error']);

async function embedOne(
  { source, target }: Job,
  session: WatermarkSession,
  { removeLocation, srgb }: EmbedOptions,
  onProgress: OnProgress,
): Promise<{ survived?: boolean }> {
  const format = formatOf(target);
  checkOutputFile(target);
  const original = await readLimited(fromHere(source), LIMITS.imageBytes).catch((error: Error) => {
    throw new PictureError(`${source}: ${error.message}`);
  });
  const embedded = await withErrorContext(source, () =>
    embedFile(session, original, { ...savingAs(format), removeLocation, srgb }, onProgress),
  );
  await saveFile(target, embedded.bytes);
  const { detection, ...result } = embedded.result;
  if (result.warning) tell(`Warning: ${target}: ${result.warning}`);
  const mayConvert = result.survived_as_shown === false && result.kept.includes(PARTS.profile);
  const hints = [
    ...(result.location === 'kept' ? ['--remove-location leaves the location out.'] : []),
    ...(mayConvert ? ['--srgb converts it.'] : []),
  ];
  if (result.notes.length > 0) tell(`Note: ${target}: ${[...result.notes, ...hints].join(' ')}`);
  return {
    file: target,
    source,
    watermark: session.spec.label,
    ...detection,
    ...result,
  } as typeof result;
}

/** A file that cannot be marked gets an error in place of a result, and the others go on. */
async function embedAll(
  jobs: Job[],
  session: WatermarkSession,
  options: EmbedOptions,
): Promise<object[]> {
  const show = progressLine();
  const verdicts: boolean[] = [];
  const results = await mapSeries(jobs, async (job, index) => {
    try {
      const result = await embedOne(job, session, options, (share) =>
        show((index + 0.999 * share) / jobs.length, 'marked'),
      );
      if (result.survived !== undefined) verdicts.push(result.survived);
      return result;
    } catch (error) {
      if (!(error instanceof PictureError)) throw error;
      tell(`tidemark: ${error.message}`);
      process.exitCode = 2;
      return { source: job.source, error: error.message };
    }
  });
  show(1, 'marked');
  if (verdicts.length > 0)
    tell(
      `The whole message reads back from ${verdicts.filter(Boolean).length} of ${countOf(jobs.length, 'picture')}.`,
    );
  return results;
}

async function checkApart({ source, target }: Job): Promise<void> {
  const real = (path: string): Promise<string> =>
    realpath(fromHere(path)).catch(() => fromHere(path));
  if ((await real(source)) === (await real(target)))
    throw new InputError(
      `${target} is the original, which would be lost. Choose another name for the marked copy.`,
    );
}

/** Clips become MP4, whatever the format of the pictures. */
async function extensionFor(
  path: string,
  { format = 'png' }: EmbedOptions,
  platform: Platform,
): Promise<string> {
  const file = await platform.openFile(path).catch(() => undefined);
  return file && (await holdsClip(path, file)) ? 'mp4' : format;
}

async function embed(input: string, output: string, options: EmbedOptions): Promise<void> {
  const platform = commandPlatform(options);
  const spec = await chosenWatermark(options);
  if (!canEmbed(spec)) throw new InputError(cannotEmbed(spec));
  const session = await openSession(platform, { networks: options.network }, spec);
  const inner = relative(fromHere(input), fromHere(output)).replaceAll(sep, '/');
  const names = await picturesIn(input, platform, { clips: true, except: [inner] });
  if (names) {
    await checkApart({ source: input, target: output });
    const extensions = await mapSeries(names, (name) =>
      extensionFor(join(input, name), options, platform),
    );
    const targets = markedNames(names, extensions);
    const jobs = names.map((name, index) => ({
      source: join(input, name),
      target: join(output, targets[index]),
    }));
    return print(await embedAll(jobs, session, options), readable);
  }
  const intoFolder = /[/\\]$/.test(output) || (await platform.folder(output)) !== undefined;
  if (options.format && !intoFolder)
    throw new InputError(
      '--format is for folders. For one picture, the ending of <out> chooses it.',
    );
  const extension = await extensionFor(input, options, platform);
  const target = intoFolder ? join(output, markedNames([basename(input)], extension)[0]) : output;
  await checkApart({ source: input, target });
  const show = progressLine();
  const result = await embedOne({ source: input, target }, session, options, (share) =>
    show(0.999 * share, 'marked'),
  );
  show(1, 'marked');
  print(result, () => readable([result]));
}

export function addEmbedCommand(program: Command): void {
  withWatermarkOptions(program.command('embed'), { methods: embeddingMethods() })
    .description(
      'mark a picture, a clip or a folder of them, and check that each saved file carries the mark',
    )
    .argument('<in>', 'a picture, a clip or a folder')
    .argument('<out>', 'a .png, .webp or .jpg file, for a clip .mp4, .webm or .gif, or a folder')
    .addOption(
      new Option(
        '--format <name>',
        'the format of the pictures in a folder (default: png)',
      ).choices(OUTPUT_FORMATS),
    )
    .option('--remove-location', 'leave coordinates and names of places out of the metadata')
    .option('--srgb', 'convert a picture that has a colour profile to sRGB before marking it')
    .action(embed);
}
