<script lang="ts">
  import { messageOf } from '../../core/errors.ts';
  import { formatShard } from '../../evaluation/runs/shards.ts';
  import type { StoredRun } from '../../lab/stored-run.ts';
  import Dialog from '../components/Dialog.svelte';
  import Notice from '../components/Notice.svelte';
  import { experimentService, keyring } from '../engine/background.ts';
  import ShardLinks from './ShardLinks.svelte';

  interface Props {
    run: StoredRun;
    missing: number[];
    count: number;
    onclose: () => void;
  }
  const { run, missing, count, onclose }: Props = $props();
  let withSecrets = $state(false);
  const made = makeLink();

  async function makeLink(): Promise<{ link: string; hasSecrets: boolean }> {
    const { experiment, environment } = run;
    if (experiment.plugins) throw new Error('This run needs a plugin, which a link cannot carry.');
    if (experiment.dataset.file !== undefined)
      throw new Error('The prompts of this run are in a file, which a link cannot carry.');
    const watermarks = await keyring.restoreSecrets(experiment.watermarks);
    const hasSecrets = await experimentService.hasSecrets(watermarks).catch(() => {
      throw new Error(
        'This run has a secret key, which the files of its shards do not hold. Take the link from the list that Share made, or import the key on the Keys page.',
      );
    });
    const shared = {
      experiment: { ...experiment, watermarks },
      picturesIdentity: environment.pictures_identity,
    };
    return { link: await experimentService.share(shared, true), hasSecrets };
  }
</script>

<Dialog title={missing.length > 1 ? 'Missing shards' : 'Missing shard'} width="520px" {onclose}>
  {#await made then { link, hasSecrets }}
    <p class="soft">Whoever opens a link computes that shard, and saves a file for you to merge.</p>
    {#if hasSecrets}
      <label class="row">
        <input type="checkbox" bind:checked={withSecrets} />Include my secret keys
      </label>
      <Notice>
        A shard of this run needs your keys, and anyone with such a link can detect and forge your
        marks.
      </Notice>
    {/if}
    {#if withSecrets || !hasSecrets}<ShardLinks {link} indices={missing} {count} />{/if}
  {:catch error}
    <Notice>{messageOf(error)}</Notice>
  {/await}
  <small>
    In a terminal, with the experiment's file:<br />
    <code>
      tidemark run experiment.json <span>--shard {formatShard({ index: missing[0], count })}</span>
      <span>--out shard-{missing[0]}</span>
    </code>
  </small>
</Dialog>

<style>
  span {
    white-space: nowrap;
  }
</style>
