import type { Command } from 'commander';
import { InputError } from '../../core/errors.ts';
import { VIDEO_MODEL } from '../../diffusion/catalogue.ts';
import { mediaKindOf, readsPrompts } from '../../diffusion/model.ts';
import { SAMPLERS } from '../../diffusion/samplers.ts';
import { hasOwnGenerator } from '../../watermarks/methods.ts';
import { fingerprintOf } from '../../watermarks/spec.ts';
import { numeric, print, progressLine } from '../io.ts';
import { mediaWriter, namesClip } from '../media.ts';
import { openSession } from '../open.ts';
import { commandPlatform } from '../platform.ts';
import {
  chosenWatermark,
  type ModelOptions,
  type WatermarkOptions,
  withModelOptions,
  withWatermarkOptions,
} from '../watermark-options.ts';

interface GenerateOptions extends WatermarkOptions, ModelOptions {
  prompt?: string;
  seed: number;
  out: string;
  guidance?: number;
  frames?: number;
  sampler?: string;
  negativePrompt?: string;
}

async function generate(options: GenerateOptions): Promise<void> {
  const { prompt, vae, seed, out, width, height, sampler } = options;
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
  const unused = Object.values({ model, vae, ...generation }).some((value) => value !== undefined);
  if (spec && hasOwnGenerator(spec) && unused)
    throw new InputError(
      `${spec.label} has a generator of its own, which the model's options do not reach. Leave them out.`,
    );
  const settings = {
    model,
    vae,
    seed,
    generation,
    prompt: prompt ?? '',
    networks: options.network,
  };
  const session = await openSession(platform, settings, spec);
  const opened = session.model;
  const isUnconditional = opened && !readsPrompts(opened);
  if (prompt === undefined && !isUnconditional)
    throw new InputError('--prompt is missing. Say what to draw, as in --prompt "a lighthouse".');
  const write = mediaWriter(out, opened ? mediaKindOf(opened) : 'image', platform);
  const show = progressLine();
  await write(await session.generate(spec !== undefined, (share) => show(share, 'generated')));
  print({
    file: out,
    watermark: spec?.label ?? 'none',
    key: spec && fingerprintOf(spec),
    model: opened?.name,
    vae,
    precision: session.precision,
    prompt: isUnconditional ? undefined : prompt,
    seed,
    ...session.settings.generation,
  });
}

export function addGenerateCommand(program: Command): void {
  withModelOptions(withWatermarkOptions(program.command('generate'), { also: '; or none' }))
    .description('make one image or clip')
    .option('--prompt <text>', 'what to draw; needed unless the model reads no prompts')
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
}
