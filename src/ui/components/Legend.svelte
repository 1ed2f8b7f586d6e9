<script lang="ts">
  import { drawKey, KEY_WIDTH } from '../../evaluation/report/figures/draw-legend.ts';
  import type { Series } from '../../evaluation/report/figures/figure.ts';
  import { styleOf } from '../../evaluation/report/figures/styles.ts';
  import { seriesColour } from './theme.svelte.ts';

  const { series }: { series: Series[] } = $props();
</script>

<small>
  {#each series as entry, index (index)}
    <span>
      <svg viewBox="0 -5 {KEY_WIDTH} 10" width={KEY_WIDTH} aria-hidden="true">
        {#each drawKey(entry, styleOf(entry, index, seriesColour), 0, 0) as path, part (part)}
          <path
            d={path.d}
            fill={path.fill ?? 'none'}
            opacity={path.opacity}
            stroke={path.stroke}
            stroke-width={path.lineWidth}
            stroke-dasharray={path.dash?.join(' ')}
          />
        {/each}
      </svg>{entry.label}
    </span>
  {/each}
</small>

<style>
  small {
    display: flex;
    flex-wrap: wrap;
    gap: 0 12px;
    overflow-wrap: anywhere;
  }
  svg {
    margin-right: 5px;
  }
</style>
