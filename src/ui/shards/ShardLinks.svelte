<script lang="ts">
  import { formatShard } from '../../evaluation/runs/shards.ts';
  import { writeShardLink } from '../../lab/shard-link.ts';
  import CopyButton from '../components/CopyButton.svelte';
  import { download } from '../components/download.ts';
  import Icon from '../components/Icon.svelte';
  import LinkField from '../components/LinkField.svelte';
  import { fullLink, linkTo } from '../route.svelte.ts';

  interface Props {
    /** What follows `#/share/` in the link of the whole experiment. */
    link: string;
    indices: number[];
    count: number;
  }
  const { link, indices, count }: Props = $props();
  const links = $derived(
    indices.map((index) => ({
      name: formatShard({ index, count }),
      address: fullLink(linkTo('share', writeShardLink(link, { index, count }))),
    })),
  );
  const list = $derived(links.map(({ address }) => `${address}\n`).join(''));
  const isLocal = ['localhost', '127.0.0.1', '[::1]'].includes(location.hostname);
</script>

<ul class="stack tight plain" aria-label="Links of the shards">
  {#each links as { name, address } (name)}
    <li class="row">
      <small style:min-width="{2 * String(count).length + 1}ch">{name}</small>
      <LinkField link={address} label="Link of shard {name}" />
      <CopyButton text={address} name="the link of shard {name}" />
    </li>
  {/each}
</ul>
{#if links.length > 1}
  <div class="row wrap">
    <CopyButton primary text={list} label="Copy all {links.length} links" />
    <button
      type="button"
      onclick={() => download(new Blob([list], { type: 'text/plain' }), 'shard-links.txt')}
    >
      <Icon name="save" />Save as a list
    </button>
  </div>
{/if}
{#if isLocal}
  <small>
    These links name this computer, so they open elsewhere only if the lab runs there at the same
    address. To reach others, make them on a hosted lab.
  </small>
{/if}

<style>
  ul {
    max-height: 196px;
    padding: 6px 8px;
    border: 1px solid var(--line);
    border-radius: var(--radius);
    overflow-y: auto;
  }
  li small {
    font-variant-numeric: tabular-nums;
    text-align: right;
  }
</style>
