<script lang="ts">
  import DeleteButton from '../components/DeleteButton.svelte';
  import { localStore } from '../state/workspace.svelte.ts';
  import {
    forgetMessages,
    type WrittenMessage,
    writtenMessages,
  } from '../state/written-messages.ts';

  interface Props {
    /** The watermarks that can be chosen now. */
    methods: { name: string; title: string }[];
    onchoose: (written: WrittenMessage) => void;
  }
  const { methods, onchoose }: Props = $props();
  const FIRST_SHOWN = 4;
  let stored = $state.raw(writtenMessages(localStore));
  let showsAll = $state(false);
  const offered = $derived(
    stored.flatMap((written) => {
      const title = methods.find(({ name }) => name === written.watermark)?.title;
      return title ? { written, title } : [];
    }),
  );

  function refresh(): void {
    stored = writtenMessages(localStore);
  }

  function forget(): void {
    forgetMessages(localStore);
    refresh();
  }
</script>

<svelte:window onstorage={refresh} />

{#if offered.length > 0}
  <div class="row wrap" role="group" aria-label="Written earlier">
    <small>Mark wrote</small>
    {#each showsAll ? offered : offered.slice(0, FIRST_SHOWN) as { written, title } (written)}
      <button
        title="Written on {new Date(written.writtenAt).toLocaleString()}"
        onclick={() => onchoose(written)}
      >
        <span>{written.message.text || 'The default bits'}</span>
        <small>{title}</small>
      </button>
    {/each}
    {#if !showsAll && offered.length > FIRST_SHOWN}
      <button class="link" onclick={() => (showsAll = true)}>Show all {offered.length}</button>
    {/if}
    <DeleteButton what="these messages" ondelete={forget} />
  </div>
{/if}

<style>
  span {
    max-width: 150px;
    overflow: hidden;
    text-overflow: ellipsis;
  }
</style>
