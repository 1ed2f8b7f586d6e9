import { type Command, Option } from 'commander';
import { at, InputError } from '../core/errors.ts';
import { mean } from '../core/numbers.ts';
import { type Fit, FITS } from '../core/pixels/fit.ts';
import { VIDEO_MODEL } from '../diffusion/catalogue.ts';
import { mediaKindOf } from '../diffusion/model.ts';
import { SAMPLERS } from '../diffusion/samplers.ts';
import { watermarks } from '../watermarks/registry.ts';
import {
  fingerprintOf,
  hasPublicKey,
  parseWatermark,
  type WatermarkSpec,
} from '../watermarks/spec.ts';
import { numeric, print, progressLine, tell } from './io.ts';
import { mediaWriter, namesClip, readMedia } from './media.ts';
import { openSession, readWatermark } from './open.ts';
import {
  commandPlatform,
  type MachineOptions,
  MODEL_HELP,
  withMachineOptions,
} from './platform.ts';

interface CommonOptions extends MachineOptions {
  watermark: string;
  model?: string;
  steps?: number;
  width?: number;
  height?: number;
  caption?: string;
}

interface GenerateOptions extends CommonOptions {
  prompt: string;
  seed: number;
  out: string;
  guidance?: number;
  frames?: number;
  sampler?: string;
  negativePrompt?: string;
}

interface DetectOptions extends CommonOptions {
  refinementSteps?: number;
  decoderSteps?: number;
  fit?: Fit;
}

async function chosenWatermark({ watermark, caption }: CommonOptions): Promise<WatermarkSpec> {
  const spec = await readWatermark(watermark);
  if (hasPublicKey(spec))
    tell(
      `Note: this is the public default key of ${spec.algorithm_name}. "tidemark keygen" makes a secret one.`,
    );
  return caption === undefined ? spec : parseWatermark({ ...spec, caption }, spec.label);
}

async function generate(options: GenerateOptions): Promise<void> {
  const { prompt, seed, out, width, height, sampler } = options;
  const platform = commandPlatform(options);
  const spec = options.watermark === 'none' ? undefined : await chosenWatermark(options);
  const model = options.model ?? (!spec && namesClip(out) ? VIDEO_MODEL : undefined);
  const generation = {
    num_frames: options.frames,
    num_inference_steps: options.steps,
    guidance_scale: options.guidance,
    negative_prompt: options.negativePrompt,
    ...{ sampler, width, height },
  };
  const settings = { model, seed, generation, dataset: { prompts: [prompt] } };
  const session = await openSession(platform, settings, spec);
  const { plan } = session.pipeline;
  const write = mediaWriter(out, mediaKindOf(plan.model), platform);
  const show = progressLine();
  await write(await session.generate(spec !== undefined, (share) => show(share, 'generated')));
  print({
    file: out,
    watermark: spec?.label ?? 'none',
    key: spec && fingerprintOf(spec),
    model: plan.model.name,
    prompt,
    seed,
    ...plan.experiment.generation,
  });
}

/** A file that cannot be read gets an error in place of a verdict, and the others go on. */
async function detect(files: string[], options: DetectOptions): Promise<void> {
  const { model, width, height } = options;
  const platform = commandPlatform(options);
  const spec = await chosenWatermark(options);
  const detection = {
    num_inference_steps: options.steps,
    refinement_steps: options.refinementSteps,
    decoder_steps: options.decoderSteps,
    fit: options.fit,
  };
  const settings = { model, detection, generation: { width, height } };
  const session = await openSession(platform, settings, spec);
  const show = progressLine();
  const verdicts: object[] = [];
  for (const [index, file] of files.entries()) {
    try {
      const media = await readMedia(file, platform);
      const { detection: found, tampering } = await at(file, () =>
        session.detect(media, (share) => show((index + share) / files.length, 'checked')),
      );
      if (found.fit) tell(`Note: ${file} was ${found.fit}. --fit chooses another way.`);
      verdicts.push({ file, ...found, changed_shares: tampering?.masks.map((mask) => mean(mask)) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      tell(`tidemark: ${error.message}`);
      verdicts.push({ file, error: error.message });
      process.exitCode = 2;
    }
  }
  print(verdicts);
}

function withCommonOptions(command: Command, also = ''): Command {
  const names = watermarks.all().map(({ name }) => name);
  return withMachineOptions(command)
    .requiredOption(
      '--watermark <W>',
      `${names.join(', ')}, a key file or a MarkDiffusion config${also}`,
    )
    .option('--model <M>', MODEL_HELP)
    .option('--caption <text>', 'SEAL: what the picture shows, in place of a captioner')
    .option('--steps <N>', "denoiser steps (default: the model's)", numeric('--steps'))
    .option(
      '--width <N>',
      "width that the model works at (default: the model's)",
      numeric('--width'),
    )
    .option(
      '--height <N>',
      "height that the model works at (default: the model's)",
      numeric('--height'),
    );
}

export function addWatermarkCommands(program: Command): void {
  withCommonOptions(program.command('generate'), '; or none')
    .description('make one image or clip')
    .requiredOption('--prompt <text>', 'what to draw')
    .option(
      '--seed <N>',
      'gives the picture of sample 0 of a run with this seed',
      numeric('--seed'),
      0,
    )
    .requiredOption('--out <file>', 'a .png, .webp or .jpg file; for a clip .mp4, .webm or .gif')
    .option('--guidance <G>', "guidance scale (default: the model's)", numeric('--guidance'))
    .option('--frames <N>', "frames of a clip (default: the model's)", numeric('--frames'))
    .option('--sampler <name>', Object.keys(SAMPLERS).join(', '))
    .option('--negative-prompt <text>', 'what to steer away from')
    .action(generate);
  withCommonOptions(program.command('detect'))
    .description('look for a watermark in images or clips')
    .argument('<files...>', 'PNG, JPEG, WebP, MP4, WebM or GIF files')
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
        "how a picture of another shape is brought to the model's size (default: crop)",
      ).choices(FITS),
    )
    .action(detect);
}
