<script lang="ts">
  import { messageOf } from '../../core/errors.ts';
  import type { ExportName } from '../../lab/archive.ts';
  import { archive } from '../engine/office.ts';
  import { download } from '../parts/download.ts';
  import Icon from '../parts/Icon.svelte';
  import Notice from '../parts/Notice.svelte';

  const FILES: [ExportName, string][] = [
    ['report.html', 'Tables, charts and pictures'],
    ['report.json', 'Every rate and setting'],
    ['scores.csv', 'One row for each detection'],
    ['experiment.json', 'To run again. Holds the keys'],
  ];
  const { id }: { id: string } = $props();
  let menu: HTMLDetailsElement;
  let busy = $state<ExportName>();
  let error = $state<string>();

  async function save(name: ExportName): Promise<void> {
    [busy, error] = [name, undefined];
    try {
      download(await archive.export(id, name), name);
      menu.open = false;
    } catch (cause) {
      error = messageOf(cause);
    }
    busy = undefined;
  }
</script>

<svelte:window
  onclick={({ target }) => !menu.contains(target as Node) && (menu.open = false)}
  onkeydown={({ key }) => key === 'Escape' && (menu.open = false)}
/>

<details bind:this={menu}>
  <summary class="button"><Icon name="save" />Export</summary>
  <div class="card">
    {#each FILES as [name, about] (name)}
      <button class="quiet" disabled={busy !== undefined} onclick={() => save(name)}>
        <span>{name}</span><small>{busy === name ? 'Writing…' : about}</small>
      </button>
    {/each}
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
    right: 0;
    display: grid;
    width: 210px;
    padding: 4px;
    box-shadow: var(--shadow);
  }
  button {
    flex-direction: column;
    align-items: start;
    gap: 0;
    padding: 6px 10px;
    color: var(--ink);
  }
</style>
