import type { MediaKind } from '../../core/media/media.ts';
import { PHOTOGRAPHS } from '../../datasets/photographs.ts';
import { DEFAULT_MODEL } from '../../diffusion/catalogue.ts';
import { type Draft, photographsDraft, videoDraft } from './form.ts';

export type Source = 'generated' | 'photographs' | 'folder';

export function sourceOf({ pictures }: Draft): Source {
  if (!pictures) return 'generated';
  return pictures.unmarked === PHOTOGRAPHS ? 'photographs' : 'folder';
}

/** Puts aside what only the present source can use. `canEmbed` tells which watermarks may stay with a folder. */
export function chooseSource(
  draft: Draft,
  wanted: Source,
  kind: MediaKind,
  canEmbed: (entry: Draft['watermarks'][number]) => boolean = () => false,
): void {
  const source = sourceOf(draft);
  if (wanted === source) return;
  draft.otherSources ??= {};
  const others = draft.otherSources;
  if (source === 'folder') others.folders = draft.pictures;
  if (source === 'generated') {
    others.generatedWatermarks = [...draft.watermarks];
    const kept = draft.watermarks.filter(canEmbed);
    // RivaGAN's network on every frame would make a first run very long.
    const usual =
      kind === 'video' ? [{ algorithm_name: 'DwtDctSvd' }] : photographsDraft().watermarks;
    draft.watermarks = kept.length > 0 ? kept : usual;
  }
  if (wanted === 'generated') draft.watermarks = others.generatedWatermarks ?? draft.watermarks;
  if (kind === 'video') {
    if (source === 'generated')
      others.videoModel = { model: draft.model, generation: draft.generation };
    const { model, generation } =
      wanted === 'generated'
        ? (others.videoModel ?? videoDraft())
        : { model: DEFAULT_MODEL, generation: {} };
    Object.assign(draft, { model, generation });
  }
  const folders = others.folders ?? { unmarked: '', marked: {} };
  draft.pictures = {
    generated: null,
    photographs: photographsDraft().pictures,
    folder: { ...folders, media: kind === 'video' ? kind : undefined },
  }[wanted];
}
