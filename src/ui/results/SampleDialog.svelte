<script lang="ts">
  import { runsOnClips } from '../../evaluation/experiment/runs-on-clips.ts';
  import { formatDetectionP, formatValue } from '../../core/formats/display.ts';
  import { requestFor } from '../../evaluation/report/picture-request.ts';
  import {
    attackTitle,
    CLEAN,
    type SampleRecord,
    sampleTitle,
  } from '../../evaluation/runs/records.ts';
  import type { StoredRun } from '../../lab/stored-run.ts';
  import Dialog from '../components/Dialog.svelte';
  import Notice from '../components/Notice.svelte';
  import Scroller from '../components/Scroller.svelte';
  import Verdict from '../components/Verdict.svelte';
  import { attacksOf } from './labels.ts';
  import Picture from './Picture.svelte';
  import SampleClips from './SampleClips.svelte';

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
  const views = $derived(
    [
      { title: 'Unmarked', marked: false, attack: CLEAN },
      { title: `Marked with ${labels[index]}`, marked: true, attack: CLEAN },
      ...(attack ? [{ title: `After ${attack}`, marked: true, attack }] : []),
    ].map(({ title, marked, attack: name }) => ({
      title,
      request: requestFor(record, labels, marked ? index + 1 : 0, name),
      detection: detectionOf(name, marked),
    })),
  );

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

<Dialog title={sampleTitle(record)} tag={String(record.sample)} width="980px" {onclose}>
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
  {#if runsOnClips(run.experiment)}
    <SampleClips run={run.id} {views} />
  {:else}
    <div class="views">
      {#each views as { title, request, detection }, place (place)}
        <figure class="stack tight">
          <Picture run={run.id} {request} alt={title} />
          <figcaption class="stack tight">
            <div class="row spread wrap">
              <strong>{title}</strong>{#if detection}<Verdict {detection} />{/if}
            </div>
            {#if detection?.warning}<Notice>{detection.warning}</Notice>{/if}
          </figcaption>
        </figure>
      {/each}
    </div>
  {/if}
  {#if views[1].detection?.score_name}
    <small>
      The score is {views[1].detection.score_name}.
      {#if views[1].detection.rule}
        By the method's own rule, a picture counts as detected if {views[1].detection.rule}. The
        table of results uses another threshold, which is fitted to the run.{:else}The method gives
        no verdict of its own.{/if}
    </small>
  {/if}
  <Scroller label="Scores of this sample">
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
              <td class="number soft">{detection && formatDetectionP(detection)}</td>
            {/each}
          </tr>
        {/each}
      </tbody>
    </table>
  </Scroller>
  <small>
    {record.quality
      .flatMap(({ watermark, metric, marked }) =>
        watermark === labels[index] && marked !== null ? `${metric} ${formatValue(marked)}` : [],
      )
      .join(' · ')}
  </small>
</Dialog>
