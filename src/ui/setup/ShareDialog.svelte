<script lang="ts">
  import { messageOf } from '../../core/errors.ts';
  import { countOf } from '../../core/formats/display.ts';
  import { range } from '../../core/math/numbers.ts';
  import type { Shared } from '../../lab/link.ts';
  import { splitProblem } from '../../lab/shard-link.ts';
  import CopyButton from '../components/CopyButton.svelte';
  import Dialog from '../components/Dialog.svelte';
  import LinkField from '../components/LinkField.svelte';
  import Notice from '../components/Notice.svelte';
  import { experimentService } from '../engine/background.ts';
  import { fullLink, linkTo } from '../route.svelte.ts';
  import ShardLinks from '../shards/ShardLinks.svelte';
  import { locateProblem } from './problem.ts';

  interface Props {
    shared: Shared;
    /** Of a lesson: whether its link starts out as one to the plain view. */
    plain: boolean;
    onclose: () => void;
  }
  const { shared, plain, onclose }: Props = $props();
  const USUAL_SHARDS = 4;
  let isPlain = $derived(plain);
  let withSecrets = $state(false);
  let isSplit = $state(false);
  let count = $state<number | null>(null);
  let samples = $state(0);
  const problem = $derived(splitProblem(count, samples));
  const made = $derived(
    Promise.all([
      experimentService.share(shared, withSecrets),
      experimentService.hasSecrets(shared.experiment.watermarks as unknown[]),
    ]),
  );
  const local = $derived(
    /"local:/.test(
      JSON.stringify([
        shared.experiment.model,
        shared.experiment.dataset,
        shared.experiment.pictures,
      ]),
    ),
  );

  async function split(): Promise<void> {
    samples = await experimentService.sampleCount(shared.experiment);
    count ??= Math.min(USUAL_SHARDS, samples);
    isSplit = true;
  }

  function describeSizes(shards: number): string {
    const most = countOf(Math.ceil(samples / shards), 'sample');
    return samples % shards === 0 ? most : `${Math.floor(samples / shards)} or ${most}`;
  }
</script>

{#snippet warnings(hasSecrets: boolean)}
  {#if hasSecrets}
    <label class="row">
      <input type="checkbox" bind:checked={withSecrets} />Include my secret keys
    </label>
    <Notice>
      {#if withSecrets}Anyone with {isSplit ? 'one of these links' : 'this link'} can detect and forge
        your marks.
      {:else if isSplit}The links use the public keys in place of yours, so their shards will not
        merge with any that use yours.
      {:else}The link uses the public keys in place of yours, so its numbers will differ.{/if}
    </Notice>
  {/if}
  {#if local}<Notice>
      Your own model or images do not travel in a link. Send them separately.
    </Notice>{/if}
{/snippet}

<Dialog title="Share as a link" width="520px" {onclose}>
  {#await made then [text, hasSecrets]}
    {#if !shared.lesson && !shared.inspect}
      <div class="segments" role="group" aria-label="How to share">
        <button type="button" aria-pressed={!isSplit} onclick={() => (isSplit = false)}>
          One link
        </button>
        <button type="button" aria-pressed={isSplit} onclick={split}>Split into shards</button>
      </div>
    {/if}
    {#if isSplit}
      <p class="soft">
        Give each link to another computer. Each runs its shard and saves one file. Drop the files
        on the Runs page to merge them into one run. Nothing is uploaded.
      </p>
      <div class="row wrap">
        <label class="row">
          Shards <input
            type="number"
            min="2"
            max={samples}
            aria-invalid={Boolean(problem)}
            bind:value={count}
          />
        </label>
        {#if count && !problem}<small>
            {describeSizes(count)} each, of {samples.toLocaleString('en')}
          </small>{/if}
      </div>
      {@render warnings(hasSecrets)}
      {#if count && !problem}<ShardLinks link={text} indices={range(count)} {count} />
      {:else}<Notice kind="error">{problem}</Notice>{/if}
    {:else}
      {@const link = fullLink(linkTo('share', text) + (isPlain ? '?focus' : ''))}
      <p class="soft">
        The link holds all the settings, and whoever opens it computes the same numbers. Nothing is
        uploaded.
      </p>
      <div class="row">
        <LinkField {link} label="Link" />
        <CopyButton primary text={link} />
      </div>
    {/if}
    {#if shared.lesson}
      <label class="row">
        <input type="checkbox" bind:checked={isPlain} />Plain view: only this lesson, with the other
        controls hidden
      </label>
    {/if}
    {#if !isSplit}{@render warnings(hasSecrets)}{/if}
  {:catch error}
    <Notice kind="error">{locateProblem(messageOf(error)).summary}</Notice>
  {/await}
</Dialog>

<style>
  [type='number'] {
    width: 84px;
  }
</style>
