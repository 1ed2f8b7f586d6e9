<script lang="ts">
  import { formatBytes } from '../../core/formats/display.ts';
  import type { MethodCatalogue, MetricInfo } from '../../lab/background/experiment-service.ts';
  import Disclosure from '../components/Disclosure.svelte';
  import Icon from '../components/Icon.svelte';
  import { linkTo } from '../route.svelte.ts';
  import ChainEditor from './ChainEditor.svelte';
  import { getFormContext } from './form-context.ts';
  import Parameters from './Parameters.svelte';

  const { draft, kind, problemIn } = getFormContext();
  const { methodCatalogue }: { methodCatalogue: MethodCatalogue } = $props();
  const ofKinds = (...kinds: MetricInfo['kind'][]): MetricInfo[] =>
    methodCatalogue.metrics.filter((metric) => kinds.includes(metric.kind));
  const video = $derived(kind() === 'video');
  const usual = $derived(
    video ? ofKinds('video').filter(({ download }) => !download) : ofKinds('compared', 'direct'),
  );
  const more = $derived(
    Object.entries({
      'Video, with a network': video ? ofKinds('video').filter(({ download }) => download) : [],
      'Frame by frame': video ? ofKinds('compared', 'direct') : [],
      'Against the prompt or a reference': ofKinds('prompted', 'referenced'),
      'The whole set': ofKinds('group'),
      'Repeats of one prompt': ofKinds('repeat'),
    }).filter(([, list]) => list.length > 0),
  );
  const others = $derived(
    draft.metrics.filter((name) => !usual.some((metric) => metric.name === name)),
  );
  const editors = $derived(
    methodCatalogue.attacks.filter(({ media }) => (media ?? kind()) === kind()),
  );
  const toggled = (names: string[], name: string): string[] =>
    names.includes(name) ? names.filter((each) => each !== name) : [...names, name];
</script>

{#snippet chips(list: MetricInfo[], chosen: string[], choose: (names: string[]) => void)}
  <div class="row wrap chips">
    {#each list as { name, title, summary, download } (name)}
      <label
        class="chip"
        title="{title}. {summary}{download
          ? ` Downloads ${formatBytes(download)} on first use.`
          : ''}"
      >
        <input
          type="checkbox"
          checked={chosen.includes(name)}
          onchange={() => choose(toggled(chosen, name))}
        />{name}
        {#if download}<span class="soft"><Icon name="save" /></span>{/if}
      </label>
    {/each}
  </div>
{/snippet}

{@render chips(usual, draft.metrics, (names) => (draft.metrics = names))}
<Disclosure name="More metrics">
  {#snippet head()}<span>More metrics <small>{others.join(', ')}</small></span>{/snippet}
  {#each more as [heading, list] (heading)}
    <div class="stack tight" role="group" aria-label={heading}>
      <small>{heading}</small>
      {@render chips(list, draft.metrics, (names) => (draft.metrics = names))}
    </div>
  {/each}
  <small>
    An arrow marks a download. FID, KID and InceptionScore need their network loaded on the <a
      href={linkTo('models')}
    >
      Models
    </a> page; the -timm ones do not.
  </small>
</Disclosure>
<Disclosure name="Settings of quality">
  {#snippet head()}<span>Sources and edits</span>{/snippet}
  <Parameters
    parameters={methodCatalogue.quality}
    bind:values={draft.quality}
    problem={problemIn('quality')}
  />
  <ChainEditor
    bind:chain={draft.quality.marked_attacks}
    path={['quality', 'marked_attacks']}
    methods={editors}
    label="Edit marked pictures first"
  />
  <ChainEditor
    bind:chain={draft.quality.unmarked_attacks}
    path={['quality', 'unmarked_attacks']}
    methods={editors}
    label="Edit unmarked pictures first"
  />
  <div class="stack tight" role="group" aria-label="Cost of attacks">
    <small>
      What each attack costs. With none chosen, a run with a sweep, a gradient attack or a local
      edit takes PSNR and SSIM.
    </small>
    {@render chips(
      ofKinds('compared'),
      draft.quality.attack_metrics ?? [],
      (names) => (draft.quality.attack_metrics = names.length > 0 ? names : undefined),
    )}
  </div>
</Disclosure>

<style>
  .chips {
    gap: 4px;
  }
  .chip {
    gap: 5px;
    padding: 0 8px;
    font-size: 12.5px;
  }
  .chip span {
    display: flex;
  }
</style>
