<script lang="ts">
  import type { Report } from '../../evaluation/report/report.ts';
  import { basisOf, summaryOf } from '../../evaluation/report/summary.ts';
  import type { MethodInfo } from '../../lab/background/experiment-service.ts';
  import Term from '../components/Term.svelte';

  interface Props {
    report: Report;
    methods: MethodInfo[];
    finished: boolean;
  }
  const { report, methods, finished }: Props = $props();
  const { headline, findings } = $derived(summaryOf(report, titleOf));

  /** An abbreviation such as TR is spelled out, unless it is the user's own label. */
  function titleOf(label: string): string {
    const spec = report.experiment.watermarks.find((each) => each.label === label);
    const method = methods.find(({ name }) => name === label && name === spec?.algorithm_name);
    return method && label.length <= 3 && !report.experiment.table
      ? `${method.title} (${label})`
      : label;
  }
</script>

<section class="card padded stack tight" aria-label="Findings">
  {#if finished && headline}
    <p>{headline}</p>
    <details>
      <summary>What happened to each watermark</summary>
      <ul class="notes">
        {#each findings as finding (finding)}<li>{finding}</li>{/each}
      </ul>
    </details>
  {:else if finished}
    {#each findings as finding (finding)}<p>{finding}</p>{:else}<p>No sample was scored.</p>{/each}
  {:else}<p class="soft">
      What held and what broke will stand here when the run has finished.
    </p>{/if}
  <small>
    {#each basisOf(report.results) as { text, term }, index (index)}
      {#if term}<Term name={term}>{text}</Term>{:else}{text}{/if}
    {/each}
  </small>
</section>

<style>
  section {
    border-left: 3px solid var(--accent);
  }
  p {
    font-size: 16px;
    overflow-wrap: anywhere;
  }
  li {
    color: var(--ink);
    font-size: 13.5px;
  }
</style>
