import type { DenoiserSize } from '../../lab/background/denoiser-size.ts';
import type { TimedSteps } from '../../lab/inference/step-timer.ts';
import { machine } from './compute.svelte.ts';
import { paceKey, storedPaces } from './estimate.ts';
import { remember } from './preferences.ts';

/** Earlier steps weigh at most as much as this, so that a pace follows a machine that changes. */
const MEMORY_SECONDS = 30;
const MOST_PACES = 100;

/** Adds steps to what later estimates go by. `seconds` is the whole machine's time. */
export function learnPace(
  size: DenoiserSize,
  { passes, seconds }: TimedSteps,
  choice = machine.choice,
): void {
  if (!(passes > 0 && seconds > 0)) return;
  const [key, { positions }] = [paceKey(size, choice), size];
  const paces = storedPaces();
  const earlier = paces.find((pace) => pace.key === key && pace.positions === positions);
  const pace = { key, positions, passes, seconds };
  if (earlier) {
    const weight = Math.min(1, MEMORY_SECONDS / earlier.seconds);
    pace.passes += weight * earlier.passes;
    pace.seconds += weight * earlier.seconds;
  }
  const others = paces.filter((each) => each !== earlier);
  remember('steps', { version: 1, paces: [pace, ...others].slice(0, MOST_PACES) });
}
