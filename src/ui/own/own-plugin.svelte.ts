import type { Settings } from '../../core/settings/method.ts';
import type { MethodCatalogue, WatermarkInfo } from '../../lab/background/experiment-service.ts';
import { freshId } from '../state/storage.ts';
import type { OwnMethod } from './own-source.ts';

interface Offered {
  /** Changes with each offer, so that the results of earlier code are not kept. */
  id: string;
  method: OwnMethod;
  watermarks: WatermarkInfo[];
}

/** The user's own watermarks on Mark, Detect and Inspect. Code runs only on request, so none of this outlasts a reload. */
class OwnPlugin {
  offered = $state.raw<Offered>();
  /** What was changed of each watermark's parameters. The three pages share it, and so use one key. */
  parameters = $state<Partial<Record<string, Settings>>>({});

  offer(method: OwnMethod, watermarks: WatermarkInfo[]): void {
    this.offered = { id: freshId(), method, watermarks };
    this.parameters = {};
  }

  find(name: unknown): WatermarkInfo | undefined {
    return this.offered?.watermarks.find((each) => each.name === name);
  }

  /** The watermark as an experiment names it, if it is one of these. */
  settingsOf(name: string): Settings | undefined {
    return this.find(name) && { algorithm_name: name, ...this.parameters[name] };
  }

  /** The plugin, if an experiment or a session needs it. */
  neededBy({ watermark, watermarks }: Settings = {}): Offered | undefined {
    const specs = (watermarks ?? (watermark ? [watermark] : [])) as Settings[];
    return specs.some(({ algorithm_name }) => this.find(algorithm_name)) ? this.offered : undefined;
  }

  /** `catalogue` with these watermarks added. */
  addTo(catalogue: MethodCatalogue): MethodCatalogue {
    const own = this.offered?.watermarks ?? [];
    return { ...catalogue, watermarks: [...catalogue.watermarks, ...own] };
  }
}

export const ownPlugin = new OwnPlugin();
