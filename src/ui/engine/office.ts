import { wrap } from 'comlink';
import type { Office } from '../../../workers/office.ts';

export const MODELS_URL = new URL('models/', document.baseURI).href;

const worker = new Worker(new URL('../../../workers/office.ts', import.meta.url), {
  type: 'module',
  name: MODELS_URL,
});

/** The worker that checks experiments, keeps runs and makes reports, so that the page never has to. */
export const { archive, desk, keyring, porter, stock, viewer } = wrap<Office>(worker);

export function freshId(): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) =>
    byte.toString(16).padStart(2, '0'),
  ).join('');
}
