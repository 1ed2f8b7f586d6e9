import type { MediaKind } from '../../core/media/media.ts';
import { models } from '../engine/models.svelte.ts';
import { draft, putAside, takeBack } from './draft.svelte.ts';
import { demoDraft, videoDraft } from './form.ts';

export function draftKind(): MediaKind {
  return models.kindOf(draft.model);
}

/** Gives the form a model. An autoencoder that was chosen stays only if that model can take it. */
export function chooseModel(name: string): void {
  switchKind(models.kindOf(name));
  draft.model = name;
  if (!models.takesAutoencoder(name)) draft.vae = undefined;
}

/** Images and video each keep their own settings. */
export function switchKind(kind: MediaKind): void {
  if (kind === draftKind()) return;
  putAside(draftKind());
  takeBack(kind, kind === 'video' ? videoDraft() : demoDraft());
}
