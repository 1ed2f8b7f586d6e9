import type { MediaKind } from '../../core/media/media.ts';
import type { Form } from '../state/workspace.ts';
import { demoDraft, type Draft, videoDraft } from './form.ts';

export function defaultDraft(kind: MediaKind): Draft {
  return kind === 'video' ? videoDraft() : demoDraft();
}

/** Images and video each keep their own settings. */
export function switchMedia(form: Form, from: MediaKind, to: MediaKind): void {
  if (from === to) return;
  const { otherMedia, ...current } = form.value;
  const next = { ...(otherMedia?.[to] ?? defaultDraft(to)), otherMedia: { [from]: current } };
  // An opened experiment can change the kind of media, and leave settings of its own kind behind.
  if (otherMedia?.[from]) form.replace(next, 'Before switching the media');
  else form.set(next);
}

/** The defaults, with the typed prompts and the other kind of media left as they are. */
export function resetForm(form: Form, defaults: Draft): void {
  const { prompts, otherMedia } = form.value;
  form.replace({ ...defaults, prompts, otherMedia }, 'Before a reset');
}
