<script lang="ts">
  import { countOf } from '../../core/formats/display.ts';
  import { PHOTOGRAPHS } from '../../datasets/photographs.ts';
  import { IMPORTED } from '../../diffusion/catalogue.ts';
  import type { Forecast, MethodCatalogue } from '../../lab/background/experiment-service.ts';
  import Disclosure from '../components/Disclosure.svelte';
  import { getFormContext } from './form-context.ts';
  import FolderPicker from './FolderPicker.svelte';
  import { labelOf, photographsDraft } from './form.ts';
  import SenderPictures from './SenderPictures.svelte';

  const { draft } = getFormContext();
  const MOST_NAMED = 50;
  const SOURCES = { generated: 'Generated', photographs: 'Photographs', folder: 'My own' };
  type Source = keyof typeof SOURCES;

  /** `forecast` is absent while the experiment is not sound. */
  const { methodCatalogue, forecast }: { methodCatalogue: MethodCatalogue; forecast?: Forecast } =
    $props();
  const source: Source = $derived(
    !draft.pictures
      ? 'generated'
      : draft.pictures.unmarked === PHOTOGRAPHS
        ? 'photographs'
        : 'folder',
  );
  const labels = $derived(draft.watermarks.map(labelOf));
  const elsewhere = $derived(labels.filter((label) => draft.pictures?.marked[label]));
  const skipped = $derived(forecast?.skipped ?? []);
  const canEmbed = ({ algorithm_name }: { algorithm_name: string }): boolean =>
    methodCatalogue.watermarks.some((each) => each.name === algorithm_name && each.canEmbed);

  function choose(wanted: Source): void {
    if (wanted === source) return;
    draft.otherSources ??= {};
    const others = draft.otherSources;
    if (source === 'folder') others.folders = draft.pictures;
    if (source === 'generated') {
      others.generatedWatermarks = [...draft.watermarks];
      const kept = draft.watermarks.filter(canEmbed);
      draft.watermarks = kept.length > 0 ? kept : photographsDraft().watermarks;
    }
    if (wanted === 'generated') draft.watermarks = others.generatedWatermarks ?? draft.watermarks;
    draft.pictures = {
      generated: null,
      photographs: photographsDraft().pictures,
      folder: others.folders ?? { unmarked: '', marked: {} },
    }[wanted];
  }

  function setMarked(label: string, folder: string): void {
    if (!draft.pictures) return;
    const others = Object.entries(draft.pictures.marked).filter(([each]) => each !== label);
    draft.pictures.marked = Object.fromEntries(folder ? [...others, [label, folder]] : others);
  }
</script>

<div class="segments" role="group" aria-label="Source of the pictures">
  {#each Object.keys(SOURCES) as Source[] as each (each)}
    <button aria-pressed={source === each} onclick={() => choose(each)}>{SOURCES[each]}</button>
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
    title="Unmarked pictures"
    folder={pictures.unmarked}
    onchange={(folder) => (pictures.unmarked = folder)}
  />
  <Disclosure name="Pictures marked elsewhere">
    {#snippet head()}<span>Marked elsewhere <small>{elsewhere.join(', ')}</small></span>{/snippet}
    <small>
      A pixel watermark with no folder marks your pictures itself. Files of one name are a pair.
    </small>
    {#each labels as label, index (index)}
      <FolderPicker
        title="Pictures marked with {label}"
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
  <small>Your pictures are copied into this browser's storage, and never uploaded.</small>
{/if}
