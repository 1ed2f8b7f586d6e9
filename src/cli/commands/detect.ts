import { join } from 'node:path';
import { type Command, Option } from 'commander';
import { InputError, withErrorContext } from '../../core/errors.ts';
import type { Platform } from '../../core/host/platform.ts';
import { mean } from '../../core/math/numbers.ts';
import type { Declarations } from '../../core/metadata/declarations.ts';
import { type Fit, FITS } from '../../core/pixels/fit.ts';
import { mapSeries } from '../../core/queue.ts';
import { type Detector, knownMarks } from '../../evaluation/session/session.ts';
import { KNOWN, NO_KNOWN_MARK } from '../../watermarks/pixel/known-advice.ts';
import { DeclarationNotes, withShortDeclared } from '../declarations.ts';
import { numeric, print, progressLine, tell } from '../io.ts';
import { picturesIn, readMedia } from '../media.ts';
import { openSession } from '../open.ts';
import { commandPlatform } from '../platform.ts';
import { readableList } from '../readable.ts';
import {
  chosenWatermark,
  type ModelOptions,
  type WatermarkOptions,
  withModelOptions,
  withWatermarkOptions,
} from '../watermark-options.ts';

interface DetectOptions extends WatermarkOptions, ModelOptions {
  refinementSteps?: number;
  decoderSteps?: number;
  fit?: Fit;
  protocol?: string;
}

const COLUMNS = [
  'file',
  'found',
  'is_watermarked',
  'score',
  'p_value',
  'bit_acc',
  'rule',
  'declared',
  'error',
];

async function openDetector(options: DetectOptions, platform: Platform): Promise<Detector> {
  const { model, vae, width, height, fit } = options;
  if (options.watermark === KNOWN) {
    if (options.message === undefined && options.bits === undefined) return knownMarks;
    throw new InputError(
      'the known marks have fixed messages. For your own, use --watermark DwtDct.',
    );
  }
  const detection = {
    num_inference_steps: options.steps,
    refinement_steps: options.refinementSteps,
    decoder_steps: options.decoderSteps,
    fit,
    protocol: options.protocol,
  };
  const settings = { model, vae, detection, generation: { width, height } };
  return openSession(platform, settings, await chosenWatermark(options));
}

async function filesAt(path: string, platform: Platform): Promise<string[]> {
  const inside = await picturesIn(path, platform, { clips: true });
  return inside?.map((name) => join(path, name)) ?? [path];
}

/** A file that cannot be read gets an error in place of a verdict, and the others go on. */
async function detect(paths: string[], options: DetectOptions): Promise<void> {
  const platform = commandPlatform(options);
  const detector = await openDetector(options, platform);
  const files = (await mapSeries(paths, (path) => filesAt(path, platform))).flat();
  const show = progressLine();
  const declarations = new DeclarationNotes(platform);
  let anyWithoutKnownMark = false;
  const verdicts = await mapSeries(files, async (file, index) => {
    let declared: Declarations | undefined;
    try {
      if (detector === knownMarks) declared = await declarations.read(file);
      const media = await readMedia(file, platform);
      const { detection, tampering } = await withErrorContext(file, () =>
        detector.detect(media, (share) => show((index + 0.999 * share) / files.length, 'checked')),
      );
      if ('fit' in detection)
        tell(`Note: ${file} was ${detection.fit}. --fit chooses another way.`);
      if ('warning' in detection) tell(`Note: ${file}: ${detection.warning}`);
      const withoutKnownMark = detector === knownMarks && !detection.is_watermarked;
      anyWithoutKnownMark ||= withoutKnownMark;
      return {
        file,
        ...detection,
        ...declared,
        changed_shares: tampering?.masks.map((mask) => mean(mask)),
        note: withoutKnownMark ? NO_KNOWN_MARK : undefined,
      };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      tell(`tidemark: ${error.message}`);
      process.exitCode = 2;
      return { file, error: error.message, ...declared };
    } finally {
      show((index + 1) / files.length, 'checked');
    }
  });
  if (anyWithoutKnownMark) tell(`Note: ${NO_KNOWN_MARK}`);
  declarations.tellCaveats();
  print(verdicts, (rows) => readableList(rows.map(withShortDeclared), COLUMNS));
}

export function addDetectCommand(program: Command): void {
  const also = `; or ${KNOWN}, for the marks of Stable Diffusion and FLUX`;
  withModelOptions(withWatermarkOptions(program.command('detect'), { also }))
    .description('look for a watermark in images or clips')
    .argument('<files...>', 'PNG, JPEG, WebP, MP4, WebM or GIF files, or folders of them')
    .option(
      '--refinement-steps <N>',
      'fixed-point corrections of each step',
      numeric('--refinement-steps'),
    )
    .option(
      '--decoder-steps <N>',
      "corrections of the encoder's latent",
      numeric('--decoder-steps'),
    )
    .addOption(
      new Option(
        '--fit <way>',
        "how a picture of another shape is brought to a model's size (default: crop)",
      ).choices(FITS),
    )
    .addOption(
      new Option('--protocol <name>', 'published: score the watermark as its paper does').choices([
        'default',
        'published',
      ]),
    )
    .action(detect);
}
