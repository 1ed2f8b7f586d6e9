import type { Experiment } from '../../evaluation/experiment/experiment.ts';
import type { Detection } from '../../watermarks/watermark.ts';

/** The Inspect page's controls, which links and lessons set too. */
class Inspecting {
  prompt = $state('a lighthouse at sunset');
  seed = $state<number | null>(0);
  attack = $state('JPEGCompression');
  /** The position of the attack's slider. 0 is no attack. */
  notch = $state(0);
  /** The model and settings of a link, in place of the lab's. */
  settings = $state.raw<Pick<Experiment, 'model' | 'generation' | 'detection'>>();
  /** What was last found, and with which watermark. */
  found = $state.raw<{ algorithm: string; attacked: boolean; detection: Detection }>();
}

export const inspecting = new Inspecting();
