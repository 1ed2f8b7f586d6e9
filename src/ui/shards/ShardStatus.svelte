<script lang="ts">
  import type { StoredRun } from '../../lab/stored-run.ts';
  import MergeStatus from './MergeStatus.svelte';
  import ShardFile from './ShardFile.svelte';

  /** A run that is `listed` stands in a card already. */
  const { run, listed = false }: { run: StoredRun; listed?: boolean } = $props();
</script>

<section
  class="stack"
  class:card={!listed}
  class:padded={!listed}
  aria-label={listed ? undefined : 'Shards'}
>
  {#if run.shard_count}<MergeStatus {run} count={run.shard_count} {listed} />
  {:else if run.shard}<ShardFile {run} shard={run.shard} />{/if}
</section>
