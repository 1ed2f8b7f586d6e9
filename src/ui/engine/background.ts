import { type Remote, wrap } from 'comlink';
import type { BackgroundServices } from '../../../workers/background.ts';

export const MODELS_URL = new URL('models/', document.baseURI).href;

type Service = Record<string, (...given: unknown[]) => Promise<unknown>>;
let services: Record<string, Service> | undefined;

/** Answers that the build worked out, so that a first visit shows the lab without loading the engine. */
const prepared = (async (): Promise<Map<string, unknown>> => {
  const visited = (await indexedDB.databases()).some(({ name }) => name === 'tidemark');
  return visited ? new Map() : new Map((await import('virtual:first-screen')).default);
})().catch(() => new Map<string, unknown>());

async function ask(service: string, method: string, given: unknown[]): Promise<unknown> {
  const answers = await prepared;
  // A prepared answer is used once, and only before the worker starts, since the state may change after that.
  const question = services ? '' : JSON.stringify([service, method, given]);
  const answer = answers.get(question);
  if (answers.delete(question)) return answer;
  services ??= wrap(
    new Worker(new URL('../../../workers/background.ts', import.meta.url), {
      type: 'module',
      name: MODELS_URL,
    }),
  ) as unknown as Record<string, Service>;
  return services[service][method](...given);
}

function serviceOf(service: string): Service {
  return new Proxy(
    {},
    {
      get:
        (_target, method: string) =>
        (...given: unknown[]) =>
          ask(service, method, given),
    },
  );
}

/** The worker that checks experiments, keeps runs and makes reports, so that the page never has to. */
export const {
  runStore,
  experimentService,
  keyring,
  pictureFiles,
  runTransfer,
  modelCache,
  pictureViewer,
  stageSpace,
} = new Proxy(
  {},
  { get: (_target, service: string) => serviceOf(service) },
) as Remote<BackgroundServices>;
