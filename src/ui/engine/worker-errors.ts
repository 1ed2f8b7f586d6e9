import { type TransferHandler, transferHandlers } from 'comlink';
import { reviveError } from '../../core/errors.ts';

/** Comlink turns whatever a worker throws into a plain `Error`. From now on, Tidemark's errors keep their classes. */
export function reviveWorkerErrors(): void {
  const usual = transferHandlers.get('throw') as TransferHandler<unknown, unknown>;
  transferHandlers.set('throw', {
    ...usual,
    deserialize(sent) {
      try {
        return usual.deserialize(sent);
      } catch (error) {
        throw error instanceof Error ? reviveError(error) : error;
      }
    },
  });
}
