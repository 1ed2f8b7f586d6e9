<script lang="ts">
  import { messageOf } from '../core/errors.ts';
  import type { BackendChoice } from '../platform/browser/adapter.ts';
  import Notice from './components/Notice.svelte';
  import { experimentService } from './engine/background.ts';
  import { machine } from './engine/compute.svelte.ts';
  import { jobManager } from './engine/job-manager.svelte.ts';
  import { models } from './engine/models.svelte.ts';
  import { updates } from './engine/updates.svelte.ts';
  import { keys } from './keys/keys.svelte.ts';
  import Compare from './pages/Compare.svelte';
  import Detect from './pages/Detect.svelte';
  import Inspect from './pages/Inspect.svelte';
  import Keys from './pages/Keys.svelte';
  import Lab from './pages/Lab.svelte';
  import Learn from './pages/Learn.svelte';
  import Mark from './pages/Mark.svelte';
  import Models from './pages/Models.svelte';
  import OpenLink from './pages/OpenLink.svelte';
  import Runs from './pages/Runs.svelte';
  import { linkTo, type Page, route } from './route.svelte.ts';
  import { draft } from './setup/draft.svelte.ts';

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
  const ready = Promise.all([
    experimentService.methodCatalogue(),
    machine.ready,
    models.refresh(),
    keys.refresh(),
  ]);
  const gpuNote = $derived(
    machine.adapter ? (machine.adapter.software ? ' (software, slow)' : '') : ' (not available)',
  );

  void ready.then(
    () => updates.start(machine.computeFor(draft.model).backend),
    () => undefined,
  );
  ready
    .then(() => jobManager.recover())
    .catch((error: unknown) => (jobManager.error = messageOf(error)));
</script>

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
    <div class="row backend">
      <small>{machine.describe(machine.computeFor(draft.model))}</small>
      <select
        aria-label="Backend"
        value={machine.choice}
        disabled={Boolean(jobManager.job)}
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

{#await ready then [methodCatalogue]}
  {#if route.page === 'inspect'}
    <Inspect {methodCatalogue} />
  {:else if route.page === 'mark'}
    <Mark {methodCatalogue} />
  {:else if route.page === 'detect'}
    <Detect {methodCatalogue} />
  {:else if route.page === 'learn'}<Learn {methodCatalogue} />
  {:else if route.page === 'share'}{#key route.parts}<OpenLink />{/key}
  {:else if route.page === 'compare'}{#key route.parts}<Compare />{/key}
  {:else if route.page === 'runs'}
    <Runs />
  {:else if route.page === 'keys'}
    <Keys {methodCatalogue} />
  {:else if route.page === 'models'}
    <Models />
  {:else}
    <Lab {methodCatalogue} />
  {/if}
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
  .backend {
    margin-left: auto;
    padding: 6px 0;
  }
  select {
    width: 124px;
  }
  @media (width < 820px) {
    header {
      gap: 0 8px;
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
    .backend small {
      max-width: 92px;
      font-size: 11px;
      line-height: 1.2;
      text-align: right;
    }
    select {
      width: 108px;
    }
  }
</style>
