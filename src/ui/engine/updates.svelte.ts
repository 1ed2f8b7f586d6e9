import { isMetered, mayFetchAhead } from '../../platform/browser/connection.ts';
import { jobManager } from './job-manager.svelte.ts';

/** Copying the site for use offline would slow a visitor's first run, so it waits where isolation does not need it. */
const FIRST_COPY_DELAY_MS = 10_000;

/** The page's side of the service worker, which isolates the page, keeps it offline and holds updates back. */
class Updates {
  ready = $state(false);
  /** Another tab may have a run open, so the update waits. */
  blocked = $state(false);
  /** Whether the copy for use offline is complete. */
  worksOffline = $state(false);
  #waiting?: ServiceWorker | null;

  async start(backend: 'wasm' | 'webgpu'): Promise<void> {
    const container = navigator.serviceWorker as ServiceWorkerContainer | undefined;
    if (!container || import.meta.env.DEV) return;
    container.addEventListener('message', ({ data }) => {
      if (data === 'offline') this.worksOffline = true;
      else this.blocked = true;
    });
    container.addEventListener('controllerchange', () => {
      // Cross-origin isolation needs a reload. Reload now, unless the user has begun to work.
      const idle = !jobManager.job && navigator.userActivation?.hasBeenActive === false;
      if (this.ready || (!crossOriginIsolated && idle)) location.reload();
    });
    if (crossOriginIsolated && !container.controller)
      await new Promise((resolve) => setTimeout(resolve, FIRST_COPY_DELAY_MS));
    const registration = await container.register('service-worker.js').catch(() => undefined);
    if (!registration) return;
    const look = (): void => {
      this.#waiting = registration.waiting;
      this.ready = Boolean(this.#waiting && container.controller);
    };
    registration.addEventListener('updatefound', () =>
      registration.installing?.addEventListener(
        'statechange',
        ({ target }) => (target as ServiceWorker).state === 'installed' && look(),
      ),
    );
    look();
    const { active } = await container.ready;
    const fetches = mayFetchAhead();
    active?.postMessage({ backend, fetches });
    // After a run, most of the offline copy is here, so fetch the rest even on a connection of unknown cost.
    if (!fetches)
      $effect.root(() => {
        $effect(() => {
          if (jobManager.last && !jobManager.job)
            active?.postMessage({ backend, fetches: !isMetered() });
        });
      });
  }

  apply(): void {
    this.#waiting?.postMessage('update');
  }
}

export const updates = new Updates();
