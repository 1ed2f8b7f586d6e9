import type { StoredKey } from '../../lab/background/keyring.ts';
import type { WatermarkSpec } from '../../watermarks/watermark.ts';
import { keyring } from '../engine/background.ts';
import { keepStorage } from '../engine/preferences.ts';

/** The stored keys. Each page has its own choice among them. */
class Keys {
  stored = $state.raw<StoredKey[]>([]);
  readonly #otherTabs = new BroadcastChannel('tidemark/keys');

  constructor() {
    this.#otherTabs.onmessage = () => void this.refresh();
  }

  find(id: string): StoredKey | undefined {
    return this.stored.find((key) => key.id === id);
  }

  async refresh(): Promise<void> {
    this.stored = await keyring.list();
  }

  async #announce(): Promise<void> {
    this.#otherTabs.postMessage('changed');
    await this.refresh();
  }

  async save(spec: WatermarkSpec, name?: string): Promise<StoredKey> {
    const key = await keyring.save(spec, name);
    keepStorage();
    await this.#announce();
    return key;
  }

  async rename(id: string, name: string | undefined): Promise<void> {
    await keyring.rename(id, name);
    await this.#announce();
  }

  async remove(id: string): Promise<void> {
    await keyring.remove(id);
    await this.#announce();
  }
}

export const keys = new Keys();

export function keyTitle({ name, spec, fingerprint, isPublic }: StoredKey): string {
  const title = `${spec.algorithm_name} ${fingerprint.slice(0, 8)}${isPublic ? ' (public)' : ''}`;
  return name ? `${name} · ${title}` : title;
}
