import { models } from '../engine/models.svelte.ts';
import type { Form } from '../state/workspace.ts';
import { switchMedia } from './edit-form.ts';

/** Gives the form a model. An autoencoder that was chosen stays only if that model can take it. */
export function chooseModel(form: Form, name: string): void {
  switchMedia(form, models.kindOf(form.value.model), models.kindOf(name));
  form.value.model = name;
  if (!models.takesAutoencoder(name)) form.value.vae = undefined;
}
