import type { MediaKind } from '../../core/media/media.ts';
import { models } from '../engine/models.svelte.ts';
import type { Draft } from './form.ts';

/** With a folder of clips, the model is an image model, which only attacks use. */
export function mediaOf({ pictures, model }: Draft): MediaKind {
  return pictures?.media ?? models.kindOf(model);
}
