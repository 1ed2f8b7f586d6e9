/** Reads `random_message` and `target_psnr`, and refuses them where they cannot work. */

import { InputError } from '../core/errors.ts';
import { resolveSettings, type Settings } from '../core/settings/method.ts';
import { pathTo } from '../core/settings/schema.ts';
import { type AnyWatermarkMethod, watermarkMethod } from './methods.ts';
import type { WatermarkSpec } from './watermark.ts';

/** The length of each picture's message, if a run draws them. */
export function randomMessageLength(spec: WatermarkSpec): number | undefined {
  const { messages } = watermarkMethod(spec.algorithm_name);
  return messages?.areRandom(spec) ? messages.lengthOf(spec) : undefined;
}

/** A plugin's own parameter of this name is left to the plugin. */
export function targetPsnrOf(spec: WatermarkSpec): number | undefined {
  const { strengths } = watermarkMethod(spec.algorithm_name);
  return strengths && (spec.target_psnr as number | undefined);
}

/** Gives the reason, where the method's schema would only call the key unknown. */
export function checkOffered(method: AnyWatermarkMethod, given: Settings, path: string): void {
  const lacks = (name: string): boolean =>
    given[name] !== undefined && !(name in method.parameters.shape);
  if (lacks('random_message'))
    throw new InputError(
      `${pathTo(path, 'random_message')} is for the built-in pixel watermarks, ONNX pairs and plugins with encode and decode. Tidemark cannot choose the message of ${method.name}. Leave it out.`,
    );
  if (lacks('target_psnr'))
    throw new InputError(
      `${pathTo(path, 'target_psnr')} is for a watermark that marks finished pictures and has a number named strength, which ${method.name} is not. Leave it out.`,
    );
}

/** A message that the user gave is never replaced by drawn ones. */
export function checkOneMessage(
  method: AnyWatermarkMethod,
  settings: Settings,
  path: string,
): void {
  if (!method.messages) return;
  const { random_message, message_length, message, bits } = settings;
  if (!random_message && message_length !== undefined)
    throw new InputError(
      `${pathTo(path, 'message_length')} is the length of random messages. Add "random_message": true, or leave it out.`,
    );
  if (!random_message) return;
  const hasOwnBits = bits !== undefined && bits !== resolveSettings(method, {}, '').bits;
  if (message || hasOwnBits)
    throw new InputError(
      `${path || method.name} has both random_message and ${message ? 'message' : 'bits'}. Keep one of them.`,
    );
}

export function untunedError({ label }: WatermarkSpec): InputError {
  return new InputError(
    `${label} has target_psnr, which is tuned on the pictures of an experiment. For single pictures give strength, such as the one that a report states.`,
  );
}

/** Outside a run, a detector could know neither a drawn message nor a tuned strength. */
export function checkForSinglePictures(spec: WatermarkSpec): void {
  if (targetPsnrOf(spec) !== undefined) throw untunedError(spec);
  if (spec.random_message && randomMessageLength(spec))
    throw new InputError(
      `${spec.label} has random_message, which draws a message for each sample of an experiment. For single pictures give bits or message.`,
    );
}
