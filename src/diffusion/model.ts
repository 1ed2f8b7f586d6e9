import { InputError } from '../core/errors.ts';
import { framesIn, type LatentShape } from '../core/math/tensor.ts';
import type { MediaKind } from '../core/media/media.ts';
import { fixedSize, type Part } from '../networks/part.ts';
import {
  type Autoencoder,
  isAutoencoder,
  latentShapeFor,
  type StandaloneAutoencoder,
} from './autoencoder.ts';
import type { Conditioner } from './conditioner.ts';
import { DENOISER, type Denoiser, inputOf } from './denoiser.ts';
import { frameShapeOf, isPluginModel, type PluginModel } from './plugin-model.ts';
import { type ReleasedModelFields, releasedModelFields } from './released-names.ts';
import type { Schedule } from './schedule.ts';
import type { GenerationSettings, Size } from './settings.ts';

/** A diffusion model is three parts. The conditioner and the autoencoder may have no networks. */
export interface ModelDescription {
  /** A hash of its weights and of every setting that changes its output. */
  identity: string;
  /** Whether it is the pocket model, under any name. Only that has learned parts for ROBIN and SEAL. */
  isPocket: boolean;
  conditioner: Conditioner;
  denoiser: Denoiser;
  autoencoder: Autoencoder;
  schedule: Schedule;
  defaults: GenerationSettings;
  /** Where Tidemark departs from what the model's files ask for. Every report repeats these. */
  departures: string[];
}

/** A model as its files describe it. Nothing is loaded into a runtime yet. */
export interface Model extends ModelDescription, ReleasedModelFields {
  /** The name, path or address by which the user asked for the model. */
  name: string;
  /** The name of the autoencoder that replaces its own, if one does. */
  vae?: string;
  /** The networks of all three parts, by name. */
  parts: Record<string, Part>;
  /** Image sides must be multiples of this. */
  sideStep: number;
  /** The denoiser's. */
  guidanceWidth?: number;
}

export type AnyModel = Model | PluginModel;

export function modelFrom(name: string, description: ModelDescription): Model {
  const { conditioner, denoiser, autoencoder } = description;
  return {
    ...description,
    ...releasedModelFields(description),
    name,
    parts: { ...conditioner.networks, [DENOISER]: denoiser.network, ...autoencoder.networks },
    sideStep: autoencoder.pixelsPerLatent * denoiser.sideStep,
    guidanceWidth: denoiser.guidanceWidth,
  };
}

export function networksOf(opened: Model | StandaloneAutoencoder): Readonly<Record<string, Part>> {
  return isAutoencoder(opened) ? opened.networks : opened.parts;
}

export function readsPrompts(model: Pick<Model, 'conditioner'> | PluginModel): boolean {
  return isPluginModel(model) ? model.readsPrompts : model.conditioner.tokenizer !== undefined;
}

/** The shape of one frame. Refuses a size that the model cannot make, with the reason. */
export function latentShapeOf(model: AnyModel, { width, height, num_frames }: Size): LatentShape {
  if (isPluginModel(model)) return frameShapeOf(model);
  const { sideStep, defaults } = model;
  const sample = inputOf(model.denoiser.network, 'sample');
  const shape = latentShapeFor(model.autoencoder, { width, height });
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

/** The frames of its noise, which may be fewer than those of its clips. Undefined for an image model. */
export function noiseFramesOf(model: AnyModel, { num_frames }: Size): number | undefined {
  return isPluginModel(model) ? framesIn(model.noiseShape) : num_frames;
}

export function mediaKindOf({ defaults }: Pick<AnyModel, 'defaults'>): MediaKind {
  return defaults.num_frames ? 'video' : 'image';
}
