<script lang="ts">
  import type { Component } from 'svelte';
  import { messageOf } from '../core/errors.ts';
  import { DEFAULT_MODEL } from '../diffusion/catalogue.ts';
  import type { MethodCatalogue } from '../lab/background/experiment-service.ts';
  import type { BackendChoice } from '../platform/browser/adapter.ts';
  import ErrorBoundary from './components/ErrorBoundary.svelte';
  import Notice from './components/Notice.svelte';
  import UnexpectedError from './components/UnexpectedError.svelte';
  import { experimentService } from './engine/background.ts';
  import { machine } from './engine/compute.svelte.ts';
  import { jobManager } from './engine/job-manager.svelte.ts';
  import { models } from './engine/models.svelte.ts';
  import { updates } from './engine/updates.svelte.ts';
  import { keys } from './keys/keys.svelte.ts';
  import { GUIDES } from './manual/guides.ts';
  import Lab from './pages/Lab.svelte';
  import { linkTo, type Page, route } from './route.svelte.ts';
  import { workspace } from './state/workspace.svelte.ts';
  import type { Form } from './state/workspace.ts';

  const TITLES: Partial<Record<Page, string>> = {
    lab: 'Lab',
    inspect: 'Inspect',
    mark: 'Mark',
    detect: 'Detect',
    learn: 'Learn',
    runs: 'Runs',
    keys: 'Keys',
    models: 'Models',
  };
  type PageComponent = Component<{ methodCatalogue: MethodCatalogue }>;
  /** Every page but the lab loads when it is opened, which keeps the first screen light. */
  const LOADERS: Record<Exclude<Page, 'lab'>, () => Promise<{ default: unknown }>> = {
    inspect: () => import('./pages/Inspect.svelte'),
    mark: () => import('./pages/Mark.svelte'),
    detect: () => import('./pages/Detect.svelte'),
    learn: () => import('./pages/Learn.svelte'),
    runs: () => import('./pages/Runs.svelte'),
    keys: () => import('./pages/Keys.svelte'),
    models: () => import('./pages/Models.svelte'),
    own: () => import('./pages/Own.svelte'),
    compare: () => import('./pages/Compare.svelte'),
    share: () => import('./pages/OpenLink.svelte'),
  };
  /** These two read their address once, so a new address starts them again. */
  const instance = $derived(
    [route.page, ...(route.page === 'share' || route.page === 'compare' ? route.parts : [])].join(
      '/',
    ),
  );
  let labForm = $state.raw<Form>();
  const model = $derived(labForm?.value.model ?? DEFAULT_MODEL);
  const ready = Promise.all([
    experimentService.methodCatalogue().then((methodCatalogue) => {
      workspace.attacks = methodCatalogue.attacks;
      labForm = workspace.lab;
      return methodCatalogue;
    }),
    machine.ready,
    models.refresh(),
    keys.refresh(),
  ]);
  const gpuNote = $derived(
    machine.adapter ? (machine.adapter.software ? ' (software, slow)' : '') : ' (not available)',
  );

  // On a phone the window itself scrolls, and would keep its place from the page before.
  $effect(() => {
    void instance;
    scrollTo(0, 0);
  });

  void ready.then(
    () => updates.start(machine.computeFor(model).backend),
    () => undefined,
  );
  ready
    .then(() => jobManager.recover())
    .catch((error: unknown) => (jobManager.error = messageOf(error)));
</script>

<svelte:head>
  <title
    >{route.page === 'lab' || !TITLES[route.page] ? '' : `${TITLES[route.page]} · `}Tidemark</title
  >
</svelte:head>

<header>
  <a class="brand" href={linkTo('lab')}>
    <img src="icon.svg" alt="" width="24" height="24" />Tidemark
  </a>
  {#if !route.focused}<nav aria-label="Pages">
      {#each Object.keys(TITLES) as Page[] as page (page)}
        <a href={linkTo(page)} aria-current={route.page === page ? 'page' : undefined}>
          {TITLES[page]}
        </a>
      {/each}
    </nav>
    <!-- These open a new tab, since leaving this one would stop a run. -->
    <nav class="help" aria-label="Help">
      <a
        href={GUIDES[route.id ? 'run' : route.page]}
        target="_blank"
        title="The guide to this page, in a new tab"
      >
        Guide
      </a>
      <a href="manual/index.html" target="_blank" title="The whole manual, in a new tab">Manual</a>
    </nav>
    <div class="row backend">
      <small>
        {machine.describe(machine.computeFor(model))}{#if updates.worksOffline}<span
            class="offline"
          >
            Ready offline
          </span>{/if}
      </small>
      <select
        aria-label="Backend"
        value={machine.choice}
        disabled={Boolean(jobManager.job)}
        title={jobManager.job && 'The backend cannot change during a run.'}
        onchange={(event) => machine.choose(event.currentTarget.value as BackendChoice)}
      >
        <option value="auto">Automatic</option>
        <option value="webgpu" disabled={!machine.adapter}>WebGPU{gpuNote}</option>
        <option value="wasm">WebAssembly</option>
      </select>
    </div>{/if}
</header>
{#if updates.ready && !jobManager.job}
  <div class="row update" role="note">
    A new version of the lab is ready. Your runs, keys and models stay. <button
      onclick={() => updates.apply()}
    >
      Update
    </button>{#if updates.blocked}<small>Close the lab's other tabs first.</small>{/if}
  </div>
{/if}

<UnexpectedError />

{#await ready then [methodCatalogue]}
  {#key instance}<ErrorBoundary>
      {#if route.page === 'lab'}<Lab {methodCatalogue} />
      {:else}
        {#await LOADERS[route.page]() then loaded}
          {@const Shown = loaded.default as PageComponent}
          <Shown {methodCatalogue} />
        {:catch}
          <main>
            <div class="page narrow">
              <Notice kind="error">
                This page could not be loaded. Check the connection, and reload.
              </Notice>
            </div>
          </main>
        {/await}
      {/if}
    </ErrorBoundary>{/key}
{:catch error}
  <main>
    <div class="page">
      <Notice kind="error">The lab could not start: {messageOf(error)}</Notice>
    </div>
  </main>
{/await}

<style>
  header {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    gap: 0 24px;
    padding: 0 16px;
    border-bottom: 1px solid var(--line);
    background: var(--panel);
  }
  a {
    display: flex;
    align-items: center;
    gap: 8px;
    height: 48px;
    color: var(--soft);
    font-weight: 500;
    text-decoration: none;
  }
  .brand {
    color: var(--ink);
    font-size: 16px;
    font-weight: 650;
    letter-spacing: -0.01em;
  }
  nav {
    display: flex;
    gap: 18px;
  }
  nav a:hover,
  [aria-current] {
    color: var(--ink);
  }
  [aria-current] {
    box-shadow: inset 0 -2px var(--accent);
  }
  .update {
    flex-wrap: wrap;
    justify-content: center;
    padding: 6px 12px;
    background: var(--accent-wash);
  }
  .help {
    margin-left: auto;
  }
  .backend {
    padding: 6px 0;
  }
  .backend small {
    line-height: 1.25;
    text-align: right;
  }
  .offline {
    display: block;
    color: var(--accent);
  }
  select {
    width: 124px;
  }
  @media (width < 1040px) {
    header {
      gap: 0 14px;
    }
    nav {
      gap: 12px;
    }
    .backend small {
      max-width: 92px;
      font-size: 11px;
      line-height: 1.2;
    }
    select {
      width: 108px;
    }
  }
  @media (width < 900px) {
    header {
      column-gap: 12px;
    }
    nav {
      order: 1;
      width: 100%;
      justify-content: space-between;
      gap: 6px;
      overflow-x: auto;
      font-size: clamp(11px, 3.2vw, 13px);
    }
    nav a {
      height: 38px;
    }
    .help {
      order: 0;
      gap: 12px;
      width: auto;
      overflow: visible;
    }
  }
  @media (width < 520px) {
    header {
      display: grid;
      grid-template: 'brand backend' 'help backend' 'pages pages' / auto minmax(0, 1fr);
    }
    .brand {
      grid-area: brand;
      height: 32px;
      padding-top: 6px;
    }
    .brand:only-child {
      height: 48px;
      padding: 0;
    }
    nav {
      grid-area: pages;
    }
    .help {
      grid-area: help;
      justify-content: start;
      margin: 0;
    }
    .help a {
      height: 24px;
      color: var(--accent);
    }
    .backend {
      grid-area: backend;
      justify-content: end;
    }
  }
</style>
