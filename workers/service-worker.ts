// Adds the headers of cross-origin isolation, and keeps the site for use offline. It never touches IndexedDB.

import { ISOLATION } from '../src/core/host/isolation.ts';
import { isMetered } from '../src/platform/browser/connection.ts';

/** Written by the build: each file's SHA-256, and when it is fetched ahead. */
declare const SITE_FILES: Record<
  string,
  [digest: string, group: 'always' | 'wasm' | 'webgpu' | 'on use']
>;

/** Asks whether the copy for use offline is whole. With `fetches`, it is completed first. */
interface CopyRequest {
  backend: string;
  fetches: boolean;
}

interface Extendable extends Event {
  waitUntil(work: Promise<unknown>): void;
}

// TypeScript cannot hold the types of a page and of a service worker in one project.
const worker = self as unknown as {
  registration: { scope: string; active: unknown };
  clients: { claim(): Promise<void>; matchAll(options: object): Promise<{ url: string }[]> };
  skipWaiting(): Promise<void>;
  addEventListener(type: 'install' | 'activate', listener: (event: Extendable) => void): void;
  addEventListener(
    type: 'message',
    listener: (event: Extendable & MessageEvent<'update' | CopyRequest>) => void,
  ): void;
  addEventListener(
    type: 'fetch',
    listener: (
      event: Extendable & { request: Request; respondWith(answer: Promise<Response>): void },
    ) => void,
  ): void;
};

const { scope } = worker.registration;
const openCache = (): Promise<Cache> => caches.open(`tidemark ${scope}`);
/** A file is kept under its content, so two versions of the site share what has not changed. */
const keyOf = (path: string): string => `${scope}${path}?${SITE_FILES[path][0]}`;

async function load(path: string): Promise<Response> {
  const cache = await openCache().catch(() => undefined);
  const kept = await cache?.match(keyOf(path));
  if (kept) return kept;
  const response = await fetch(scope + path, { cache: 'no-cache' });
  if (!response.ok) return response;
  const bytes = await response.arrayBuffer();
  const digest = Array.from(new Uint8Array(await crypto.subtle.digest('SHA-256', bytes)), (byte) =>
    byte.toString(16).padStart(2, '0'),
  ).join('');
  const whole = new Response(bytes, {
    headers: { 'Content-Type': response.headers.get('Content-Type') ?? '' },
  });
  // The host may have a newer site by now, whose files must not be kept as this one's. Some hosts add to a page.
  if (digest === SITE_FILES[path][0] || path.endsWith('.html'))
    await cache?.put(keyOf(path), whole.clone()).catch(() => undefined);
  return whole;
}

async function keep(...groups: string[]): Promise<void> {
  for (const [path, [, group]] of Object.entries(SITE_FILES))
    if (groups.includes(group)) await load(path);
}

async function answer(path: string, request: Request): Promise<Response> {
  const response = await (Object.hasOwn(SITE_FILES, path) ? load(path) : fetch(request));
  if (response.status === 0) return response;
  const headers = new Headers(response.headers);
  for (const [name, value] of Object.entries(ISOLATION)) headers.set(name, value);
  return new Response(response.body, { status: response.status, headers });
}

// The first worker takes over at once. A later one waits with all that it needs, until no tab uses the old one.
worker.addEventListener('install', (event) =>
  event.waitUntil(
    worker.registration.active && !isMetered() ? keep('always', 'wasm') : Promise.resolve(),
  ),
);

worker.addEventListener('activate', (event) => {
  const tidy = async (cache: Cache): Promise<void> => {
    const wanted = new Set(Object.keys(SITE_FILES).map(keyOf));
    for (const request of await cache.keys())
      if (!wanted.has(request.url)) await cache.delete(request);
  };
  event.waitUntil(Promise.allSettled([openCache().then(tidy), worker.clients.claim()]));
});

worker.addEventListener('message', (event) => {
  const update = async (): Promise<void> => {
    // A tab with the manual holds no work.
    const tabs = (
      await worker.clients.matchAll({ type: 'window', includeUncontrolled: true })
    ).filter(({ url }) => url.startsWith(scope) && !url.startsWith(`${scope}manual/`));
    if (tabs.length > 1) event.source?.postMessage('blocked');
    else await worker.skipWaiting();
  };
  const copy = async ({ backend, fetches }: CopyRequest): Promise<void> => {
    const groups = ['always', 'wasm', backend];
    if (fetches) await keep(...groups);
    // A file is not kept if the storage is full, or if the host has changed it.
    const cache = await openCache();
    const kept = new Set((await cache.keys()).map(({ url }) => url));
    const isWhole = Object.entries(SITE_FILES).every(
      ([path, [, group]]) => !groups.includes(group) || kept.has(keyOf(path)),
    );
    if (isWhole) event.source?.postMessage('offline');
  };
  event.waitUntil(event.data === 'update' ? update() : copy(event.data));
});

worker.addEventListener('fetch', (event) => {
  const { request } = event;
  const address = request.url.split(/[?#]/)[0];
  if (request.method === 'GET' && address.startsWith(scope))
    event.respondWith(answer(address.replace(/\/$/, '/index.html').slice(scope.length), request));
});
