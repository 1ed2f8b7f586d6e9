/** Reads what releases up to 0.2 kept in localStorage. Their entries are never changed or removed. */

import type { MethodInfo } from '../../lab/background/experiment-service.ts';
import { withAutomaticNames } from '../setup/attack-names.ts';
import { demoDraft, type Draft } from '../setup/form.ts';
import { type KeyValueStore, readJson } from './storage.ts';

const PREFIX = 'tidemark/v1/';

type PutAside = Partial<Record<'own' | 'image' | 'video', Draft>>;

/** `putAside` is the user's own draft, if a link or a lesson had taken the form. */
export function releasedDraft(
  local: KeyValueStore,
  methods: readonly MethodInfo[],
): { value?: Draft; putAside?: Draft } {
  const migrate = (stored?: Partial<Draft>): Draft | undefined => {
    if (!stored) return undefined;
    const draft = { ...demoDraft(), ...stored };
    return { ...draft, attacks: withAutomaticNames(draft.attacks, methods) };
  };
  const { own, image, video } = readJson<PutAside>(local, `${PREFIX}aside`) ?? {};
  const draft = migrate(readJson(local, `${PREFIX}draft`)) ?? demoDraft();
  const otherMedia = (image ?? video) && { image: migrate(image), video: migrate(video) };
  return { value: { ...draft, otherMedia }, putAside: migrate(own) };
}

export function releasedCode(local: KeyValueStore, kind: string): { value?: { text: string } } {
  const text = readJson<Partial<Record<string, string>>>(local, `${PREFIX}own-texts`)?.[kind];
  return { value: text === undefined ? undefined : { text } };
}
