<script lang="ts">
  import { countOf } from '../../core/formats/display.ts';
  import { IMPORTED } from '../../diffusion/catalogue.ts';
  import type { Forecast, MethodCatalogue } from '../../lab/background/experiment-service.ts';
  import Disclosure from '../components/Disclosure.svelte';
  import { chooseSource, type Source, sourceOf } from './choose-source.ts';
  import { getFormContext } from './form-context.ts';
  import FolderPicker from './FolderPicker.svelte';
  import { labelOf } from './form.ts';
  import SenderPictures from './SenderPictures.svelte';

  const { draft, kind } = getFormContext();
  const MOST_NAMED = 50;
  const SOURCES = { generated: 'Generated', photographs: 'Photographs', folder: 'My own' };

  /** `forecast` is absent while the experiment is not sound. */
  const { methodCatalogue, forecast }: { methodCatalogue: MethodCatalogue; forecast?: Forecast } =
    $props();
  const source = $derived(sourceOf(draft));
  const isVideo = $derived(kind() === 'video');
  const sources = $derived(
    (Object.keys(SOURCES) as Source[]).filter((each) => !isVideo || each !== 'photographs'),
  );
  const noun = $derived(isVideo ? 'clips' : 'pictures');
  const labels = $derived(draft.watermarks.map(labelOf));
  const elsewhere = $derived(labels.filter((label) => draft.pictures?.marked[label]));
  const skipped = $derived(forecast?.skipped ?? []);
  const canEmbed = ({ algorithm_name }: { algorithm_name: string }): boolean =>
    methodCatalogue.watermarks.some((each) => each.name === algorithm_name && each.canEmbed);

  function setMarked(label: string, folder: string): void {
    if (!draft.pictures) return;
    const others = Object.entries(draft.pictures.marked).filter(([each]) => each !== label);
    draft.pictures.marked = Object.fromEntries(folder ? [...others, [label, folder]] : others);
  }
</script>

<div class="segments" role="group" aria-label="Source of the {noun}">
  {#each sources as each (each)}
    <button
      aria-pressed={source === each}
      onclick={() => chooseSource(draft, each, kind(), canEmbed)}
    >
      {SOURCES[each]}
    </button>
  {/each}
</div>
{#if draft.pictures && draft.senderPictures}<SenderPictures
    sender={draft.senderPictures}
    {forecast}
  />{/if}
{#if source === 'photographs'}
  <small>
    24 public-domain photographs that ship with Tidemark.
    <a href="models/photographs/README.md" download="photographs.md">Credits</a>
  </small>
{:else if draft.pictures}
  {@const pictures = draft.pictures}
  <FolderPicker
    title="Unmarked {noun}"
    folder={pictures.unmarked}
    onchange={(folder) => (pictures.unmarked = folder)}
  />
  <Disclosure name="Pictures marked elsewhere">
    {#snippet head()}<span>Marked elsewhere <small>{elsewhere.join(', ')}</small></span>{/snippet}
    <small>
      A pixel watermark with no folder marks your {noun} itself. Files of one name are a pair.
    </small>
    {#each labels as label, index (index)}
      <FolderPicker
        title="{isVideo ? 'Clips' : 'Pictures'} marked with {label}"
        folder={pictures.marked[label] ?? ''}
        onchange={(folder) => setMarked(label, folder)}
      />
    {/each}
  </Disclosure>
  {#if skipped.length > 0}
    <details>
      <summary>{countOf(skipped.length, 'file')} will be left out</summary>
      <ul class="notes">
        {#each skipped.slice(0, MOST_NAMED) as { file, reason }, index (index)}
          <li>{`${file}: ${reason}`.replaceAll(IMPORTED, '')}</li>
        {/each}
        {#if skipped.length > MOST_NAMED}<li>The report lists the rest.</li>{/if}
      </ul>
    </details>
  {/if}
  {#if !isVideo && forecast?.experiment.pictures?.media === 'video'}
    <small>This folder holds clips. Choose it under Video to add video attacks and metrics.</small>
  {/if}
  <small>Your {noun} are copied into this browser's storage, and never uploaded.</small>
{/if}
