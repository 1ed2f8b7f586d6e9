<script lang="ts">
  import { plotOf } from '../../evaluation/report/figures/plots.ts';
  import Chart from '../components/Chart.svelte';

  interface Props {
    title: string;
    /** One for each step so far, from step 0. */
    values: number[];
    steps: number;
    /** Which colour of the palette. */
    series: number;
    fromZero?: boolean;
  }
  const { title, values, steps, series, fromZero = false }: Props = $props();

  const plot = $derived(
    plotOf(
      { name: 'steps', title, description: `${title} after each step`, notes: [] },
      { title: 'Step', low: 0, high: steps, whole: true },
      { title, ...(fromZero && values.every((value) => value >= 0) && { low: 0 }) },
      [
        {
          label: title,
          shape: 'line and markers',
          style: series,
          points: values.map((y, x) => ({ x, y })),
        },
      ],
    ),
  );
</script>

<Chart {plot} />
