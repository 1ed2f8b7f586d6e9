import { models } from '../engine/models.svelte.ts';
import type { Form } from '../state/workspace.ts';
import { chooseSource } from './choose-source.ts';
import { mediaOf } from './draft-media.ts';
import { switchMedia } from './edit-form.ts';

/** Gives the form a model. An autoencoder that was chosen stays only if that model can take it. */
export function chooseModel(form: Form, name: string): void {
  const kind = models.kindOf(name);
  const servesClips = kind === 'image' && form.value.pictures?.media === 'video';
  if (!servesClips) switchMedia(form, mediaOf(form.value), kind);
  if (kind === 'video' && form.value.pictures) chooseSource(form.value, 'generated', 'video');
  form.value.model = name;
  if (!models.takesAutoencoder(name)) form.value.vae = undefined;
}
