import { z } from 'zod';
import { InputError } from '../core/errors.ts';
import { hashOf } from '../core/formats/hash.ts';
import type { LatentShape } from '../core/math/tensor.ts';
import type { MediaKind } from '../core/media/media.ts';
import { integer, number } from '../core/settings/schema.ts';
import { readConfig } from '../networks/model-files.ts';
import type { GraphPort } from '../networks/onnx/graph.ts';
import { fixedSize, openPart, type Part } from '../networks/part.ts';
import { ARCHITECTURE_REMEDY } from './families/shared/config.ts';
import { type Checkpoint, type ListedFiles, openCheckpoint } from './families/stable-diffusion/open-checkpoint.ts';
import { Schedule, schedulerConfig } from './schedule.ts';
import { generationSchema, type GenerationSettings, type Size, withDefaults } from './settings.ts';
import { loadTokenizer, type Tokenizer } from './tokenizer.ts';

const unetConfig = z.object({
  _class_name: z.string().optional(),
  addition_embed_type: z.null(`is set, as in SDXL. ${ARCHITECTURE_REMEDY}`).optional(),
  in_channels: integer(1, 64, 'Latent channels.').default(4),
  sample_size: integer(1, 512, 'Latent side.').catch(64),
  block_out_channels: z.array(z.number()).optional(),
  time_cond_proj_dim: integer(4, 4096, 'Width of the guidance embedding.').nullish(),
});
const vaeConfig = z.object({
  scaling_factor: number(1e-6, 1e6, 'Brings latents to unit variance.').default(0.18215),
  block_out_channels: z.array(z.number()).optional(),
});

export const PART_NAMES = ['text_encoder', 'unet', 'vae_encoder', 'vae_decoder'] as const;
export type PartName = (typeof PART_NAMES)[number];

/** A latent diffusion model, as its files describe it. Nothing is loaded into a runtime yet. */
export interface Model {
  /** The name, path or address by which the user asked for the model. */
  name: string;
  /** A hash of its weights and of every setting that changes its output. */
  identity: string;
  /** Whether it is the pocket model, under any name. Only that has learned parts for ROBIN and SEAL. */
  isPocket: boolean;
  parts: Record<PartName, Part>;
  tokenizer: Tokenizer;
  schedule: Schedule;
  latentChannels: number;
  latentScale: number;
  /** Pixels per latent value along a side. */
  pixelsPerLatent: number;
  /** Image sides must be multiples of this. */
  sideStep: number;
  /** Set if guidance is an input of the denoiser, as in LCM, and not a second pass. */
  guidanceWidth?: number;
  defaults: GenerationSettings;
}

export function inputOf(part: Part, name: string): GraphPort | undefined {
  return part.inputs.find((port) => port.name === name);
}

/** Settings for a model that states none, by its family. */
function familyDefaults(
  schedule: Schedule,
  embedsGuidance: boolean,
): Omit<GenerationSettings, keyof Size> {
  const { _class_name: kind, timestep_spacing: spacing } = schedule.config;
  const settings = (sampler: GenerationSettings['sampler'], steps: number, guidance: number) =>
    ({
      num_inference_steps: steps,
      guidance_scale: guidance,
      sampler,
      negative_prompt: '',
    }) as const;
  if (embedsGuidance || kind === 'LCMScheduler') return settings('lcm', 4, embedsGuidance ? 8 : 1);
  if (kind?.startsWith('Euler') && spacing === 'trailing') return settings('euler', 1, 0);
  return settings('ddim', 50, 7.5);
}

/** A folder that holds both an ONNX export and safetensors weights is read as the export. */
async function openParts(
  files: ListedFiles,
  tokenizer: Tokenizer,
): Promise<Pick<Checkpoint, 'parts'> & Partial<Checkpoint>> {
  const isExport =
    (await files.open('text_encoder/model.onnx')) ?? (await files.open('vae_decoder/model.onnx'));
  if (!isExport) return openCheckpoint(files, tokenizer.length);
  const parts = {} as Model['parts'];
  for (const part of PART_NAMES) parts[part] = await openPart(files, `${part}/model.onnx`);
  return { parts };
}

export async function readModel(name: string, files: ListedFiles): Promise<Model> {
  // Small files first, so that a model that cannot work is refused before its weights are fetched.
  const tokenizer = await loadTokenizer(files);
  const config = await readConfig(files, 'scheduler/scheduler_config.json', schedulerConfig);
  const unet = await readConfig(files, 'unet/config.json', unetConfig);
  const exportedVae = await readConfig(files, 'vae_decoder/config.json', vaeConfig);
  const stated = await readConfig(files, 'generation_config.json', generationSchema);
  const { parts, vae = exportedVae } = await openParts(files, tokenizer);

  const [sample, guidance] = ['sample', 'timestep_cond'].map((port) => inputOf(parts.unet, port));
  if (sample?.dimensions.length !== 4 && sample?.dimensions.length !== 5) {
    throw new InputError(
      'unet/model.onnx has no 4-D or 5-D input "sample". Use a text-to-image or text-to-video model.',
    );
  }
  const video = sample.dimensions.length === 5 && {
    num_frames: fixedSize(sample, 2) ?? 16,
    fps: 8,
  };
  const schedule = new Schedule(config);
  const pixelsPerLatent = 2 ** ((vae.block_out_channels?.length ?? 4) - 1);
  const [height, width] = [-2, -1].map(
    (axis) => (fixedSize(sample, axis) ?? unet.sample_size) * pixelsPerLatent,
  );
  const defaults = withDefaults<GenerationSettings>(
    { ...familyDefaults(schedule, Boolean(guidance)), width, height, ...video },
    stated,
  );
  const weights = PART_NAMES.map((part) => parts[part].identity);
  return {
    name,
    isPocket: unet._class_name === 'TidemarkPocketUnet',
    identity: hashOf([weights, tokenizer.identity, config, vae.scaling_factor]),
    parts,
    tokenizer,
    schedule,
    latentChannels: fixedSize(sample, 1) ?? unet.in_channels,
    latentScale: vae.scaling_factor,
    pixelsPerLatent,
    sideStep: pixelsPerLatent * 2 ** ((unet.block_out_channels?.length ?? 4) - 1),
    guidanceWidth: guidance && (fixedSize(guidance, 1) ?? unet.time_cond_proj_dim ?? 256),
    defaults,
  };
}

/** The shape of one frame. Refuses a size that the model cannot make, with the reason. */
export function latentShapeOf(model: Model, { width, height, num_frames }: Size): LatentShape {
  const { pixelsPerLatent, sideStep, defaults } = model;
  const sample = inputOf(model.parts.unet, 'sample');
  const shape = [model.latentChannels, height / pixelsPerLatent, width / pixelsPerLatent] as const;
  if (num_frames && !defaults.num_frames)
    throw new InputError(
      `${model.name} draws single images. Leave out num_frames, or choose a video model such as pocket-video.`,
    );
  if (num_frames && num_frames !== (fixedSize(sample, 2) ?? num_frames))
    throw new InputError(
      `${model.name} was exported for ${defaults.num_frames} frames alone. Leave out num_frames.`,
    );
  if ([-2, -1].some((axis) => (fixedSize(sample, axis) ?? shape.at(axis)) !== shape.at(axis))) {
    throw new InputError(
      `${model.name} was exported for ${defaults.width}×${defaults.height} alone, not ` +
        `${width}×${height}. Leave out width and height.`,
    );
  }
  if (width % sideStep !== 0 || height % sideStep !== 0) {
    throw new InputError(
      `${model.name} halves an image until ${sideStep} pixels are one value, so ${width}×${height} ` +
        `does not fit. Make width and height multiples of ${sideStep}.`,
    );
  }
  return shape;
}

export function mediaKindOf({ defaults }: Pick<Model, 'defaults'>): MediaKind {
  return defaults.num_frames ? 'video' : 'image';
}
