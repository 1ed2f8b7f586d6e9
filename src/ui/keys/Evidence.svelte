<script lang="ts">
  import { formatPValue, formatValue } from '../../core/format.ts';
  import type { Detection } from '../../watermarks/watermark.ts';

  const { detection }: { detection: Detection } = $props();
  const facts = $derived.by(() => {
    const {
      is_watermarked,
      score,
      p_value,
      p_value_kind,
      substitute,
      message,
      identity,
      ...statistics
    } = detection;
    const show = (name: string, value: Detection[string]): string =>
      typeof value !== 'number'
        ? String(value)
        : name.endsWith('_p')
          ? formatPValue(value)
          : formatValue(value);
    return [
      ['score', formatValue(score)],
      [`p-value, ${p_value_kind}`, formatPValue(p_value)],
      // Without a mark, these would be noise.
      ...(is_watermarked && identity !== undefined ? [['key number', String(identity)]] : []),
      ...(is_watermarked && message ? [['message', String(message)]] : []),
      ...Object.entries(statistics)
        .filter(([, value]) => !Array.isArray(value))
        .map(([name, value]) => [name, show(name, value)]),
    ];
  });
</script>

<dl>
  {#each facts as [name, value] (name)}<div>
      <dt>{name}</dt>
      <dd title={value}>{value}</dd>
    </div>{/each}
</dl>
{#if detection.substitute}<small>Substitute: {detection.substitute}.</small>{/if}

<style>
  dl {
    display: flex;
    flex-wrap: wrap;
    gap: 4px 20px;
    font-variant-numeric: tabular-nums;
  }
  dt {
    color: var(--soft);
    font-size: 11.5px;
  }
  dd {
    max-width: 220px;
    overflow: hidden;
    text-overflow: ellipsis;
    white-space: nowrap;
  }
</style>
