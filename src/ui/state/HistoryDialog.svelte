<script lang="ts" generics="T extends object">
  import DeleteButton from '../components/DeleteButton.svelte';
  import Dialog from '../components/Dialog.svelte';
  import { linkTo } from '../route.svelte.ts';
  import { HISTORY_LENGTH, type SavedState } from './saved-state.ts';
  import { workspace } from './workspace.svelte.ts';

  interface Props {
    saved: SavedState<T>;
    describe: (value: T) => string;
    listsLinks?: boolean;
    onclose: () => void;
  }
  const { saved, describe, listsLinks = false, onclose }: Props = $props();
  let versions = $derived(saved.earlierVersions());
  const links = $derived(listsLinks ? workspace.editedLinks : []);
  const timeOf = (time: number): string =>
    new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });

  function restore(id: string): void {
    saved.restore(id);
    onclose();
  }

  function forget(id: string): void {
    saved.forget(id);
    versions = saved.earlierVersions();
  }
</script>

<Dialog title="History" width="620px" {onclose}>
  <p class="soft">
    Whatever a reset, a file or another tab replaces is kept here, up to the last {HISTORY_LENGTH}
    versions. Restoring one keeps the present one too.
  </p>
  {#if versions.length === 0}<p>Nothing has been replaced yet.</p>{/if}
  <ul class="stack plain" aria-label="Earlier versions">
    {#each versions as { id, reason, savedAt, value } (id)}
      <li class="card padded stack tight">
        <div class="row spread wrap">
          <span>
            <strong>{reason}</strong>
            {#if savedAt}<small>{timeOf(savedAt)}</small>{/if}
          </span>
          <span class="row">
            <DeleteButton what="this version" ondelete={() => forget(id)} />
            <button onclick={() => restore(id)}>Restore</button>
          </span>
        </div>
        <small class="description">{describe(value)}</small>
      </li>
    {/each}
  </ul>
  {#if links.length > 0}
    <h3>Links whose settings you changed</h3>
    <ul class="notes">
      {#each links as { text, savedAt } (text)}
        <li><a href={linkTo('share', text)} onclick={onclose}>Changed on {timeOf(savedAt)}</a></li>
      {/each}
    </ul>
  {/if}
</Dialog>

<style>
  .description {
    white-space: pre-wrap;
    overflow-wrap: anywhere;
  }
</style>
