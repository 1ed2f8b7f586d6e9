<script lang="ts">
  import { formatPercent, formatValue } from '../../core/formats/display.ts';
  import { range } from '../../core/math/numbers.ts';
  import { axisOver, rateAxis } from '../../evaluation/report/figures/axes.ts';
  import type { Series } from '../../evaluation/report/figures/figure.ts';
  import { plotOf } from '../../evaluation/report/figures/plots.ts';
  import { attackTitle } from '../../evaluation/runs/records.ts';
  import { EXAMPLE } from '../../lab/background/example-id.ts';
  import { runStore } from '../engine/background.ts';
  import Figures from '../results/Figures.svelte';
  import type { Attempt } from './lessons.ts';

  let {
    rates = $bindable(),
    position = $bindable(),
  }: { rates: Attempt['rates']; position: number } = $props();
  let found = $state.raw<{ title: string; marked: number[]; unmarked: number[] }>();
  const all = $derived([...(found?.marked ?? []), ...(found?.unmarked ?? [])]);
  const axis = $derived(axisOver('Score', all));
  const thresholdAt = (notch: number): number => axis.low + (notch / 200) * (axis.high - axis.low);

  function ratesAt(notch: number): { tpr: number; fpr: number } {
    const [tpr, fpr] = [found?.marked ?? [], found?.unmarked ?? []].map(
      (scores) => scores.filter((score) => score >= thresholdAt(notch)).length / scores.length,
    );
    return { tpr, fpr };
  }

  const curve = $derived(range(201).map(ratesAt));
  const now = $derived(curve[position]);
  const figures = $derived.by(() => {
    const points = curve.map(({ tpr, fpr }) => ({ x: fpr, y: tpr }));
    const share = (label: string, name: 'tpr' | 'fpr'): Series => ({
      label,
      points: curve.map((each, notch) => ({ x: thresholdAt(notch), y: each[name] })),
    });
    const description = `${formatPercent(now.tpr)} caught, with ${formatPercent(now.fpr)} false alarms.`;
    return [
      plotOf(
        { name: 'rates', title: 'Share at or above each score', description, notes: [] },
        axis,
        rateAxis('Share'),
        [
          share('Marked', 'tpr'),
          share('Unmarked', 'fpr'),
          { label: 'Threshold', points: [0, 1].map((y) => ({ x: thresholdAt(position), y })) },
        ],
      ),
      plotOf(
        { name: 'roc', title: 'ROC curve', description, notes: [] },
        rateAxis('False positive rate'),
        rateAxis('True positive rate'),
        [
          { label: 'Every threshold', points },
          {
            label: 'Yours',
            points: [
              { x: 0, y: now.tpr },
              { x: now.fpr, y: now.tpr },
              { x: now.fpr, y: 0 },
            ],
          },
        ],
      ),
    ];
  });

  // The recorded condition whose scores overlap most instructively.
  void runStore.view(EXAMPLE).then(async ({ report }) => {
    const [{ watermark, attack }] = report.results.toSorted(
      (a, b) => Math.abs(a.auc - 0.75) - Math.abs(b.auc - 0.75),
    );
    found = {
      title: `${watermark} under ${attackTitle(attack)}`,
      ...(await runStore.scores(EXAMPLE, watermark, attack)),
    };
  });

  $effect(() => {
    if (found)
      rates = {
        ...now,
        best: Math.max(0, ...curve.flatMap(({ tpr, fpr }) => (fpr <= 0.05 ? tpr : []))),
      };
  });
</script>

<main>
  <div class="page medium">
    {#if found}
      <section class="card padded stack">
        <h2>
          {found.title}
          <small>
            recorded scores of {found.marked.length} marked and {found.unmarked.length} unmarked pictures
          </small>
        </h2>
        <input
          type="range"
          aria-label="Threshold"
          aria-valuetext={formatValue(thresholdAt(position))}
          min="0"
          max="200"
          bind:value={position}
        />
        <p aria-live="polite">
          At a threshold of {formatValue(thresholdAt(position))},
          <strong>{formatPercent(now.tpr)}</strong>
          of the marked pictures are caught, and
          <strong>{formatPercent(now.fpr)}</strong> of the unmarked ones are accused.
        </p>
      </section>
      <Figures {figures} />
    {/if}
  </div>
</main>
