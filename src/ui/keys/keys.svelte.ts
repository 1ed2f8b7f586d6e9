import type { Settings } from '../../core/method.ts';
import type { StoredKey } from '../../lab/keyring.ts';
import { keyring } from '../engine/office.ts';
import { draft } from '../setup/draft.svelte.ts';

class Keys {
  stored = $state.raw<StoredKey[]>([]);
  /** For Inspect and Detect: an algorithm's name for its public key, or a stored key's id. */
  chosen = $state('TR');

  get key(): StoredKey | undefined {
    return this.stored.find(({ id }) => id === this.chosen);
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

export function keyTitle({ spec, fingerprint, isPublic }: StoredKey): string {
  return `${spec.algorithm_name} ${fingerprint.slice(0, 8)}${isPublic ? ' (public)' : ''}`;
}

/** An experiment of one watermark, on the model and with the settings that the lab has. */
export function singleExperiment(watermark: unknown, more: Settings = {}): Settings {
  const { model, generation, detection } = $state.snapshot(draft);
  return { version: 1, model, generation, detection, watermarks: [watermark], ...more };
}
