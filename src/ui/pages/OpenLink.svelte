<script lang="ts">
  import { messageOf } from '../../core/errors.ts';
  import type { MethodCatalogue } from '../../lab/background/experiment-service.ts';
  import type { Shared } from '../../lab/link.ts';
  import { readShardLink } from '../../lab/shard-link.ts';
  import Notice from '../components/Notice.svelte';
  import { experimentService } from '../engine/background.ts';
  import { linkTo, route } from '../route.svelte.ts';
  import ShardPage from '../shards/ShardPage.svelte';
  import Inspect from './Inspect.svelte';
  import Lab from './Lab.svelte';
  import Learn from './Learn.svelte';

  const { methodCatalogue }: { methodCatalogue: MethodCatalogue } = $props();
  const text = route.parts.join('/');
  const opening = open();

  async function open(): Promise<ReturnType<typeof readShardLink> & { shared: Shared }> {
    const named = readShardLink(text);
    return { ...named, shared: await experimentService.openLink(named.link) };
  }
</script>

<!-- The link stays in the address, so that a reload and Back show it again. -->
{#await opening then { shard, shared, link: whole }}
  {@const link = { text: whole, shared }}
  {#if shard}<ShardPage {methodCatalogue} {link} {shard} />
  {:else if shared.lesson}<Learn {methodCatalogue} {link} />
  {:else if shared.inspect}<Inspect {methodCatalogue} {link} />
  {:else}<Lab {methodCatalogue} {link} />{/if}
{:catch error}
  <main>
    <div class="page narrow">
      <h1>This link did not open</h1>
      <Notice kind="error">{messageOf(error)}</Notice>
      <p>Your own settings are unchanged. <a href={linkTo('lab')}>Go to the lab.</a></p>
    </div>
  </main>
{/await}
