<!-- Offers TrustMark's networks, as a download or from the user's disk. Nothing is fetched unasked. -->
<script lang="ts">
  import type { Snippet } from 'svelte';
  import { formatBytes, formatList } from '../../core/formats/display.ts';
  import { sum } from '../../core/math/numbers.ts';
  import {
    downloadSourceOf,
    TRUSTMARK_NETWORKS,
    TRUSTMARK_URL,
    type TrustMarkVariant,
  } from '../../networks/helpers/catalogue.ts';
  import FileButton from '../components/FileButton.svelte';
  import Icon from '../components/Icon.svelte';
  import { models } from '../engine/models.svelte.ts';
  import Transfer from '../models/Transfer.svelte';
  import { isStored } from './trustmark.ts';

  interface Props {
    /** Those that are missing. */
    variants: TrustMarkVariant[];
    title: string;
    children?: Snippet;
  }
  const { variants, title, children }: Props = $props();
  const helpers = $derived(variants.map((variant) => TRUSTMARK_NETWORKS[variant]));
  const files = $derived(helpers.flatMap((helper) => helper.files));
  const size = $derived(formatBytes(sum(helpers.map(({ bytes }) => bytes))));
  const host = $derived(downloadSourceOf(helpers[0], models.hub));
  const owns = (name: string): boolean => helpers.some(({ id }) => id === name);

  /** It stops at a failure or at Cancel. */
  async function download(): Promise<void> {
    for (const variant of [...variants]) {
      await models.download(TRUSTMARK_NETWORKS[variant].id);
      if (!isStored(variant)) return;
    }
  }

  /** Files that no variant knows go to the first, whose error then names the right ones. */
  async function load(picked: File[]): Promise<void> {
    const named = helpers.filter((helper) =>
      picked.some(({ name }) => helper.files.includes(name)),
    );
    for (const { id } of named.length > 0 ? named : [helpers[0]]) {
      await models.importHelper(id, picked);
      if (models.failure) return;
    }
  }
</script>

<section class="card padded stack" aria-label="TrustMark's networks">
  <div class="stack tight">
    <h2>{title}</h2>
    {#if children}<p class="soft">{@render children()}</p>{/if}
    <p class="soft">
      {#if host}
        The networks of {variants.length > 1 ? 'variants' : 'variant'}
        {formatList(variants)} are {size}, from {host}. They are checked by hash, and kept in this
        browser.
      {:else}
        No hash is known to check a download by, so this variant needs files from your disk.
      {/if}
    </p>
  </div>
  {#if !models.transfer || !owns(models.transfer.name)}
    <div class="row wrap">
      {#if host}
        <button
          disabled={Boolean(models.transfer)}
          title={models.transfer && 'One download runs at a time.'}
          onclick={download}
        >
          <Icon name="save" />Download {size}
        </button>
      {/if}
      <FileButton multiple accept=".onnx" onpick={load}>Load from a file</FileButton>
    </div>
  {/if}
  <Transfer {owns} />
  {#if !host || (models.failure && owns(models.failure.name))}
    <small class="row wrap">
      Save these, and choose them together:
      {#each files as file (file)}
        <a href={TRUSTMARK_URL + file} target="_blank" rel="noreferrer">{file}</a>
      {/each}
    </small>
  {/if}
</section>
