/** Base classes for editors and analyzers that a user calls from a loop of their own. */

import { InputError } from '../core/errors.ts';
import type { RgbImage } from '../core/media/image.ts';
import { mapFrames, type Media } from '../core/media/media.ts';
import { flatten } from '../core/media/transparency.ts';
import { checkMedia, readArguments } from './arguments.ts';

/** A subclass defines `edit_image`. A pipeline takes only registered attacks, whose results it can store by name. */
export abstract class BaseImageEditor {
  constructor(...given: [options?: Record<string, never>]) {
    readArguments(new.target.name, given, {});
  }

  abstract edit_image(image: RgbImage): RgbImage | Promise<RgbImage>;

  /** Edits an image, or each frame of a clip. `prompt` has no effect. */
  async edit<M extends Media>(media: M, ...rest: [prompt?: string]): Promise<M> {
    readArguments('edit', rest, { positions: ['prompt'] });
    checkMedia('edit', media);
    if (typeof this.edit_image !== 'function')
      throw new InputError(`${this.constructor.name} cannot edit. Define edit_image in it.`);
    return (await mapFrames(flatten(media), (frame) => this.edit_image(frame))) as M;
  }
}

/** A subclass defines `analyze`. A pipeline takes only registered metrics. */
export abstract class BaseImageQualityAnalyzer {
  constructor(...given: []) {
    readArguments(new.target.name, given, {});
  }

  abstract analyze(image: RgbImage, reference?: RgbImage): number | Promise<number>;
}
