import type { MediaKind } from '../../core/media/media.ts';
import type { Settings } from '../../core/settings/method.ts';
import { DEFAULT_MODEL } from '../../diffusion/catalogue.ts';
import type { StoredKey } from '../../lab/background/keyring.ts';
import { KNOWN } from '../../watermarks/pixel/known-advice.ts';
import { keyring } from '../engine/background.ts';
import { draft } from '../setup/draft.svelte.ts';
import { demoDraft, videoDraft } from '../setup/form.ts';
import { draftKind } from '../setup/media-kind.svelte.ts';

class Keys {
  stored = $state.raw<StoredKey[]>([]);
  /** For Inspect and Detect: an algorithm's name for its public key, a stored key's id, or the known marks. */
  chosen = $state(KNOWN);
  /** The settings of each pixel watermark, which the Mark and Detect pages share. */
  pixelSettings = $state<Record<string, Settings>>({});
  /** A key from a link, which is not saved. */
  lent = $state.raw<StoredKey>();

  get all(): StoredKey[] {
    return this.lent ? [this.lent, ...this.stored] : this.stored;
  }

  get key(): StoredKey | undefined {
    return this.all.find(({ id }) => id === this.chosen);
  }

  get algorithm(): string {
    return this.key?.spec.algorithm_name ?? this.chosen;
  }

  async refresh(): Promise<void> {
    const lost = this.key?.spec.algorithm_name;
    this.stored = await keyring.list();
    if (lost && !this.key) this.chosen = lost;
  }
}

export const keys = new Keys();

export function keyTitle({ id, spec, fingerprint, isPublic }: StoredKey): string {
  if (id === 'link') return `${spec.algorithm_name} from a link`;
  return `${spec.algorithm_name} ${fingerprint.slice(0, 8)}${isPublic ? ' (public)' : ''}`;
}

/** An experiment of one pixel watermark: a stored key, or a name with the message that the page has for it. */
export function pixelExperiment(watermark: string | Settings): Settings & { model: string } {
  const spec =
    typeof watermark === 'string'
      ? { algorithm_name: watermark, ...$state.snapshot(keys.pixelSettings[watermark]) }
      : watermark;
  return { version: 1, model: DEFAULT_MODEL, watermarks: [spec] };
}

/** An experiment of one watermark, with the lab's model and settings if they make its kind of media. */
export function singleExperiment(
  watermark: unknown,
  kind: MediaKind = 'image',
  more: Settings = {},
): Settings & { model: string } {
  const {
    model,
    vae,
    generation,
    detection: given,
  } = kind === draftKind() ? $state.snapshot(draft) : kind === 'video' ? videoDraft() : demoDraft();
  const { num_inference_steps, refinement_steps, decoder_steps, fit, protocol } = given;
  const detection = { num_inference_steps, refinement_steps, decoder_steps, fit, protocol };
  return { version: 1, model, vae, generation, detection, watermarks: [watermark], ...more };
}
