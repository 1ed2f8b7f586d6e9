import { type Command, Option } from 'commander';
import { InputError, withErrorContext } from '../../core/errors.ts';
import { formatList } from '../../core/formats/display.ts';
import type { Platform } from '../../core/host/platform.ts';
import { mean } from '../../core/math/numbers.ts';
import { type Fit, FITS } from '../../core/pixels/fit.ts';
import { openKnownMarks } from '../../evaluation/session/known-marks.ts';
import type { Detector } from '../../evaluation/session/session.ts';
import { TRUSTMARK_CAVEAT } from '../../networks/helpers/catalogue.ts';
import { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import { allWatermarkMethods } from '../../watermarks/methods.ts';
import { KNOWN, NO_KNOWN_MARK } from '../../watermarks/pixel/known-advice.ts';
import { DeclarationNotes, withShortDeclared } from '../declarations.ts';
import { rowForEachFile } from '../each-file.ts';
import { numeric, print, tell } from '../io.ts';
import { chooseVariants } from '../known-trustmark.ts';
import { readMedia } from '../media.ts';
import { openSession } from '../open.ts';
import { commandPlatform } from '../platform.ts';
import { readableList } from '../readable.ts';
import { type SearchFlags, searchOptionsOf, withSearchOptions } from '../search-options.ts';
import {
  chosenWatermark,
  type ModelOptions,
  type WatermarkOptions,
  withModelOptions,
  withWatermarkOptions,
} from '../watermark-options.ts';

interface DetectOptions extends WatermarkOptions, ModelOptions, SearchFlags {
  refinementSteps?: number;
  decoderSteps?: number;
  fit?: Fit;
  protocol?: string;
  trustmark?: boolean;
}

const COLUMNS = [
  'file',
  'found',
  'is_watermarked',
  'score',
  'p_value',
  'bit_acc',
  'rule',
  'other_message',
  'also_found',
  'undone',
  'declared',
  'error',
];

async function openKnown(options: DetectOptions, platform: Platform): Promise<Detector> {
  if (options.message !== undefined || options.bits !== undefined)
    throw new InputError(
      'the known marks have fixed messages. For your own, use --watermark DwtDct.',
    );
  const helpers = new HelperNetworks(platform, options.network);
  const variants = await chooseVariants(helpers, options.trustmark);
  const detector = await openKnownMarks(variants, helpers);
  if (variants.length > 0)
    tell(`Note: TrustMark ${formatList(variants)} is checked too. ${TRUSTMARK_CAVEAT}`);
  return detector;
}

async function openDetector(options: DetectOptions, platform: Platform): Promise<Detector> {
  const { model, vae, width, height, fit } = options;
  if (options.watermark === KNOWN) return openKnown(options, platform);
  if (options.trustmark !== undefined)
    throw new InputError(
      `--trustmark and --no-trustmark are for --watermark ${KNOWN}. Leave them out.`,
    );
  const detection = {
    num_inference_steps: options.steps,
    refinement_steps: options.refinementSteps,
    decoder_steps: options.decoderSteps,
    fit,
    protocol: options.protocol,
  };
  const settings = {
    model,
    vae,
    detection,
    generation: { width, height },
    networks: options.network,
  };
  return openSession(platform, settings, await chosenWatermark(options));
}

/** Says so if the bits that are looked for are ones that the user never chose. */
function noteDefaultBits({ watermark, message, bits }: DetectOptions): void {
  const method = allWatermarkMethods().find(({ name }) => name === watermark);
  if (!method?.messages || message !== undefined || bits !== undefined) return;
  tell(
    `Note: no message was given, so this looks for the default bits of ${watermark}. Give --message, or read an unknown one with "tidemark read".`,
  );
}

/** The table shows the share of right bits in the soft reading, where there is one. */
function shown(row: { bit_acc?: number; soft_bit_acc?: number }): object {
  return { ...row, bit_acc: row.soft_bit_acc ?? row.bit_acc };
}

async function detect(paths: string[], options: DetectOptions): Promise<void> {
  const platform = commandPlatform(options);
  const detector = await openDetector(options, platform);
  const search = await searchOptionsOf(options, platform);
  noteDefaultBits(options);
  const declarations = new DeclarationNotes(platform);
  const isKnown = options.watermark === KNOWN;
  let anyWithoutKnownMark = false;
  const verdicts = await rowForEachFile(paths, platform, async (file, onProgress, keep) => {
    if (isKnown) keep(await declarations.read(file));
    const media = await readMedia(file, platform);
    const { detection, tampering } = await withErrorContext(file, () =>
      detector.detect(media, onProgress, search),
    );
    if ('fit' in detection) tell(`Note: ${file} was ${detection.fit}. --fit chooses another way.`);
    if ('warning' in detection) tell(`Note: ${file}: ${detection.warning}`);
    if (isKnown && 'payload' in detection)
      tell(`Note: ${file}: TrustMark's payload is ${detection.message ?? detection.payload}`);
    const withoutKnownMark = isKnown && !detection.is_watermarked;
    anyWithoutKnownMark ||= withoutKnownMark;
    return {
      ...detection,
      changed_shares: tampering?.masks.map((mask) => mean(mask)),
      note: withoutKnownMark ? NO_KNOWN_MARK : undefined,
    };
  });
  if (anyWithoutKnownMark) tell(`Note: ${NO_KNOWN_MARK}`);
  declarations.tellCaveats();
  print(verdicts, (rows) => readableList(rows.map(withShortDeclared).map(shown), COLUMNS));
}

export function addDetectCommand(program: Command): void {
  const also = `; or ${KNOWN}, for the marks of Stable Diffusion, FLUX and InvokeAI, and for TrustMark with any message`;
  withSearchOptions(withModelOptions(withWatermarkOptions(program.command('detect'), { also })))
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
    .option(
      '--trustmark',
      `${KNOWN}: download TrustMark's networks if they are missing, without asking`,
    )
    .option('--no-trustmark', `${KNOWN}: leave TrustMark out`)
    .action(detect);
}
