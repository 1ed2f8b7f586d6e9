/** Opens a plugin's model. */

import { InputError, withErrorContext } from '../core/errors.ts';
import { countOf } from '../core/formats/display.ts';
import { hashOf } from '../core/formats/hash.ts';
import type { StageStore } from '../core/host/platform.ts';
import { framesIn, sizeOf } from '../core/math/tensor.ts';
import type { RgbImage } from '../core/media/image.ts';
import { randomFor } from '../core/random/random.ts';
import type { Settings } from '../core/settings/method.ts';
import type { PluginMethod } from '../core/settings/plugin.ts';
import { validate } from '../core/settings/schema.ts';
import type { ModelMethod, PluginModel } from '../diffusion/plugin-model.ts';
import { generationSchema, inversionSchema, type Size } from '../diffusion/settings.ts';
import { checkedFrames, checkedImage, checkedNoise } from './answers.ts';
import { callerOf } from './caller.ts';
import { described, identityOf } from './method-description.ts';
import { checkedFacts, type ModelFacts } from './model-facts.ts';
import { ownValues } from './parameters.ts';
import type { Plugin } from './plugin.ts';

/** The parameters that an experiment sets, with their paths in it. Any others keep their defaults. */
const SETTINGS: Partial<Record<string, string>> = {
  num_inference_steps: 'generation.num_inference_steps',
  guidance_scale: 'generation.guidance_scale',
  negative_prompt: 'generation.negative_prompt',
  num_inversion_steps: 'detection.num_inference_steps',
  refinement_steps: 'detection.refinement_steps',
  decoder_steps: 'detection.decoder_steps',
};
const USUAL_FPS = 8;

/** Its defaults in an experiment's terms. `None` is no default. */
function defaultsOf(
  values: Settings,
): Pick<PluginModel, 'inversionSteps'> & { generation: object } {
  const stated = (part: string): Settings =>
    Object.fromEntries(
      Object.entries(values).flatMap(([name, value]) => {
        const [own, field] = SETTINGS[name]?.split('.') ?? [];
        return own === part && value !== null ? [[field, value]] : [];
      }),
    );
  const inversion = validate(inversionSchema, stated('detection'), 'invert');
  if (inversion.refinement_steps + inversion.decoder_steps > 0)
    throw new InputError(
      'refinement_steps and decoder_steps must default to 0, as they do in experiments. Set them in "detection".',
    );
  return {
    generation: validate(generationSchema, stated('generation'), 'generate'),
    inversionSteps: inversion.num_inference_steps,
  };
}

function notesOn(
  { name }: PluginMethod,
  facts: ModelFacts,
  values: Settings,
  size: Size,
): string[] {
  const own = Object.entries(values).filter(([parameter]) => !SETTINGS[parameter]);
  const stated = own.map(([parameter, value]) => `${parameter}=${JSON.stringify(value)}`);
  const noiseFrames = framesIn(facts.noise_shape) ?? 0;
  return [
    ...facts.notes,
    ...(own.length > 0 ? [`${name} ran with ${stated.join(', ')}.`] : []),
    ...(size.num_frames && size.num_frames !== noiseFrames
      ? [
          `${name} makes ${size.num_frames} frames from ${countOf(noiseFrames, 'frame')} of noise. A latent watermark's scores and positions of frames are those of the noise.`,
        ]
      : []),
  ];
}

/** Goes by one picture if the plugin does not state its size. */
async function sizeOfPictures(
  { image_size, num_frames, noise_shape }: ModelFacts,
  draw: () => Promise<RgbImage[]>,
  key: string,
  cache?: StageStore,
): Promise<Size> {
  const isVideo = framesIn(noise_shape) !== undefined;
  if (image_size && (num_frames || !isVideo))
    return { width: image_size[1], height: image_size[0], ...(num_frames && { num_frames }) };
  const stored = await cache?.get(key);
  if (stored) return JSON.parse(new TextDecoder().decode(stored)) as Size;
  const frames = await draw();
  const [{ width, height }] = frames;
  const size = { width, height, ...(isVideo && { num_frames: frames.length }) };
  await cache?.put(key, new TextEncoder().encode(JSON.stringify(size)));
  return size;
}

async function openPluginModel(
  plugin: Plugin,
  listed: PluginMethod,
  cache?: StageStore,
): Promise<PluginModel> {
  const facts = await callerOf(plugin, listed, {})('describe', [], checkedFacts);
  const method = { ...listed, parameters: facts.parameters };
  const values = ownValues(method, {});
  const { generation, inversionSteps } = withErrorContext(`model ${method.name}`, () =>
    defaultsOf(values),
  );
  const { noise_shape: shape, device, notes: _notes, ...deciding } = facts;
  const identity = hashOf([
    identityOf(plugin.record),
    method.name,
    shape,
    deciding,
    plugin.hashFiles?.(values),
  ]);
  const isVideo = framesIn(shape) !== undefined;

  /** With a `size`, the answer must have it. */
  function draw(
    data: Float32Array,
    prompt: string,
    settings: Settings,
    size?: Size,
  ): Promise<RgbImage[]> {
    const like = size && { ...size, count: size.num_frames ?? 1 };
    return callerOf(plugin, method, settings)('generate', [{ shape, data }, prompt], (answer) =>
      isVideo ? checkedFrames(answer, like) : [checkedImage(answer, size)],
    );
  }

  const trialNoise = (): Float32Array =>
    randomFor({ seed: 0, sample: 0 }, 'noise').normals(sizeOf(shape));
  const size = await sizeOfPictures(
    facts,
    () => draw(trialNoise(), '', {}),
    hashOf(['model size', identity]),
    cache,
  );
  if (size.num_frames === 1)
    throw new InputError(
      `model ${method.name} drew one frame. Give an image model a noise_shape of (channels, height, width).`,
    );
  return {
    name: method.name,
    identity,
    isPocket: false,
    parts: {},
    noiseShape: shape,
    readsPrompts: facts.reads_prompts,
    defaults: { ...generation, ...size, ...(isVideo && { fps: facts.fps ?? USUAL_FPS }) },
    inversionSteps,
    settings: Object.keys(values).flatMap((name) => SETTINGS[name] ?? []),
    device,
    departures: notesOn(method, facts, values, size),
    async generate(noise, prompt, settings) {
      const { num_inference_steps, guidance_scale, negative_prompt, fps = USUAL_FPS } = settings;
      const given = { num_inference_steps, guidance_scale, negative_prompt };
      const frames = await draw(noise, prompt, given, size);
      return isVideo ? { frames, fps } : frames[0];
    },
    invert(media, { num_inference_steps: num_inversion_steps, refinement_steps, decoder_steps }) {
      const given = { num_inversion_steps, refinement_steps, decoder_steps };
      return callerOf(plugin, method, given)('invert', [media], (answer) =>
        checkedNoise(answer, sizeOf(shape)),
      );
    },
  };
}

export function modelMethod(plugin: Plugin, method: PluginMethod): ModelMethod {
  const { name, title, summary, citation } = described(plugin, method);
  return {
    ...{ name, title, summary, citation },
    plugin: plugin.record,
    open: (cache) => openPluginModel(plugin, method, cache),
  };
}
