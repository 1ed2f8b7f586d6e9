<script lang="ts">
  import { formatPValue, formatValue } from '../../core/format.ts';
  import { CLEAN, type SampleRecord } from '../../evaluation/records.ts';
  import type { StoredRun } from '../../lab/archive.ts';
  import Icon from '../parts/Icon.svelte';
  import Verdict from '../parts/Verdict.svelte';
  import { attacksOf, attackTitle } from './labels.ts';
  import Picture from './Picture.svelte';

  interface Props {
    run: StoredRun;
    record: SampleRecord;
    firstAttack: string;
    onclose: () => void;
  }
  const { run, record, firstAttack, onclose }: Props = $props();
  const attacks = $derived(attacksOf(run.experiment));
  const labels = $derived(run.experiment.watermarks.map(({ label }) => label));
  let index = $state(0);
  let picked = $state<string>();
  const attack = $derived(picked ?? (firstAttack === CLEAN ? attacks.at(1) : firstAttack));
  const views = $derived([
    { title: 'Unmarked', marked: false, attack: CLEAN },
    { title: `Marked with ${labels[index]}`, marked: true, attack: CLEAN },
    ...(attack ? [{ title: `After ${attack}`, marked: true, attack }] : []),
  ]);

  function detectionOf(
    condition: string,
    marked: boolean,
  ): SampleRecord['scores'][number]['detection'] | undefined {
    return record.scores.find(
      (score) =>
        score.watermark === labels[index] && score.attack === condition && score.marked === marked,
    )?.detection;
  }
</script>

<dialog
  {onclose}
  closedby="any"
  aria-label="Sample {record.sample}"
  {@attach (dialog) => dialog.showModal()}
>
  <div class="stack">
    <form method="dialog" class="row spread">
      <h2><span class="tag">{record.sample}</span> {record.prompt}</h2>
      <button class="icon" aria-label="Close"><Icon name="close" /></button>
    </form>
    <div class="row wrap">
      <label class="field">
        Watermark
        <select bind:value={index}>
          {#each labels as label, place (label)}<option value={place}>{label}</option>{/each}
        </select>
      </label>
      {#if attack}
        <label class="field">
          Attack
          <select value={attack} onchange={(event) => (picked = event.currentTarget.value)}>
            {#each attacks.slice(1) as name (name)}<option value={name}>{name}</option>{/each}
          </select>
        </label>
      {/if}
    </div>
    <div class="views">
      {#each views as view, place (place)}
        {@const detection = detectionOf(view.attack, view.marked)}
        <figure class="stack tight">
          <Picture
            run={run.id}
            sample={record.sample}
            key={record.pictures[view.marked ? index + 1 : 0]}
            attack={view.attack}
            alt={view.title}
          />
          <figcaption class="row spread wrap">
            <strong>{view.title}</strong>
            {#if detection}<Verdict {detection} />{/if}
          </figcaption>
        </figure>
      {/each}
    </div>
    <div class="scroll" tabindex="-1">
      <table aria-label="Scores of this sample">
        <thead>
          <tr>
            <th scope="col">Attack</th>
            {#each ['Marked score', 'p-value', 'Unmarked score', 'p-value'] as name, place (place)}<th
                scope="col"
                class="number"
              >
                {name}
              </th>{/each}
          </tr>
        </thead>
        <tbody>
          {#each attacks as name (name)}
            <tr>
              <th scope="row">{attackTitle(name)}</th>
              {#each [detectionOf(name, true), detectionOf(name, false)] as detection, side (side)}
                <td class="number">{detection && formatValue(detection.score)}</td>
                <td class="number soft">{detection && formatPValue(detection.p_value)}</td>
              {/each}
            </tr>
          {/each}
        </tbody>
      </table>
    </div>
    <small>
      {record.quality
        .flatMap(({ watermark, metric, marked }) =>
          watermark === labels[index] && marked !== null ? `${metric} ${formatValue(marked)}` : [],
        )
        .join(' · ')}
    </small>
  </div>
</dialog>

<style>
  dialog {
    width: 980px;
  }
  .views {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(min(220px, 100%), 1fr));
    align-items: start;
    gap: 12px;
  }
</style>
