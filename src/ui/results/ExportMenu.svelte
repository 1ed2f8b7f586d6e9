<script lang="ts">
  import { proxy } from 'comlink';
  import { CancelledError, messageOf } from '../../core/errors.ts';
  import type { ExportName } from '../../lab/background/run-transfer.ts';
  import { download } from '../components/download.ts';
  import Icon from '../components/Icon.svelte';
  import Meter from '../components/Meter.svelte';
  import Notice from '../components/Notice.svelte';
  import { runTransfer } from '../engine/background.ts';

  const MENU_WIDTH = 232;
  const MARGIN = 8;
  const FILES: [ExportName, string][] = [
    ['report.html', 'Tables, charts and pictures'],
    ['report.json', 'Every rate and setting'],
    ['scores.csv', 'One row for each detection'],
    ['paper.zip', 'LaTeX tables and PDF figures'],
    ['tables.tex', 'The tables alone, as LaTeX'],
    ['tables.md', 'The same as Markdown'],
    ['tables.csv', 'The same as CSV'],
    ['methods.txt', 'Settings, versions and citations'],
    ['run.zip', 'All of it, to import. No secret keys'],
    ['experiment.json', 'To run again. Holds the keys'],
  ];
  /** A table of scores is not `runnable`, so it has no experiment file. */
  const { id, runnable }: { id: string; runnable: boolean } = $props();
  let menu: HTMLDetailsElement;
  let busy = $state<ExportName>();
  let share = $state<number>();
  let error = $state<string>();
  /** How far the menu reaches past the right edge of its button. */
  let overhang = $state(0);
  let lacks = $state('');
  let logRoc = $state(false);

  function keepOnScreen(): void {
    overhang = Math.max(0, MENU_WIDTH + MARGIN - menu.getBoundingClientRect().right);
  }

  async function save(name: ExportName): Promise<void> {
    busy = name;
    error = undefined;
    lacks = '';
    share = undefined;
    try {
      const { file, notes } = await runTransfer.export(
        id,
        name,
        proxy((done: number) => {
          share = done;
        }),
        { logRoc },
      );
      download(file, name);
      lacks = notes.join(' ');
      menu.open = notes.length > 0;
    } catch (cause) {
      if (!(cause instanceof CancelledError)) error = messageOf(cause);
    }
    busy = undefined;
  }
</script>

<svelte:window
  onclick={({ target }) => {
    if (!menu.contains(target as Node)) menu.open = false;
  }}
  onkeydown={({ key }) => {
    if (key === 'Escape') menu.open = false;
  }}
/>

<details bind:this={menu} ontoggle={keepOnScreen}>
  <summary class="button"><Icon name="save" />Export</summary>
  <div class="card" style:right="{-overhang}px" style:width="{MENU_WIDTH}px">
    {#each FILES.filter(([name]) => runnable || name !== 'experiment.json') as [name, about] (name)}
      <button class="quiet" disabled={busy !== undefined} onclick={() => save(name)}>
        <span>{name}</span><small>{busy === name ? 'Writing…' : about}</small>
      </button>
      {#if name === 'paper.zip'}<label class="row">
          <input type="checkbox" bind:checked={logRoc} /><small>with logarithmic ROC curves</small>
        </label>{/if}
    {/each}
    {#if busy?.endsWith('.zip')}<Meter
        label="Packing"
        {share}
        oncancel={() => runTransfer.cancel()}
      />{/if}
    {#if lacks}<Notice>{lacks}</Notice>{/if}
    {#if error}<Notice kind="error">{error}</Notice>{/if}
  </div>
</details>

<style>
  details {
    position: relative;
  }
  div {
    position: absolute;
    z-index: 3;
    top: calc(100% + 4px);
    display: grid;
    padding: 4px;
    box-shadow: var(--shadow);
  }
  label {
    padding: 0 10px 3px;
  }
  button {
    flex-direction: column;
    align-items: start;
    gap: 0;
    padding: 3px 10px;
    color: var(--ink);
  }
</style>
