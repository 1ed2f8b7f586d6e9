import { CancelledError } from '../core/errors.ts';

/** Lets waiting messages in. Unlike a timer, this is not slowed down in a background tab. */
export function nextTask(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

/** Pauses and cancels a long job, which awaits `checkpoint` between its steps. */
export class RunControl {
  #cancelled = false;
  #paused?: Promise<void>;
  #resume?: () => void;

  async checkpoint(): Promise<void> {
    await nextTask();
    await this.#paused;
    if (this.#cancelled) throw new CancelledError();
  }

  setPaused(paused: boolean): void {
    if (paused) {
      this.#paused ??= new Promise((resolve) => (this.#resume = resolve));
    } else {
      this.#resume?.();
      this.#paused = undefined;
    }
  }

  cancel(): void {
    this.#cancelled = true;
    this.setPaused(false);
  }

  reset(): void {
    this.#cancelled = false;
    this.setPaused(false);
  }
}
