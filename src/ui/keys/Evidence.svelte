<script lang="ts">
  import { formatDetectionP, formatPValue, formatValue } from '../../core/formats/display.ts';
  import type { Verdict } from '../../evaluation/session/session.ts';
  import { NOT_CHECKED } from '../../watermarks/pixel/known-advice.ts';
  import type { Detection } from '../../watermarks/watermark.ts';
  import Notice from '../components/Notice.svelte';
  import Term from '../components/Term.svelte';
  import type { TermName } from '../learn/glossary.ts';

  /** Fields that are shown elsewhere, or as part of the p-value's entry. */
  const NOT_LISTED = [
    'substitute',
    'departure',
    'fit',
    'warning',
    'p_value',
    'log10_p',
    'found',
    'candidate',
    'other_message',
    'undone',
    'frame_rule',
    'trustmark',
    'weights_used',
    'caveat',
    'payload',
    'also_found',
  ];
  const TERMS: [start: string, term: TermName][] = [
    ['score', 'score'],
    ['p-value', 'p-value'],
    ['bit accuracy', 'bit accuracy'],
  ];
  const given: Pick<Verdict, 'detection'> = $props();
  const detection = $derived(given.detection as Detection);
  const { facts, details } = $derived.by(() => {
    const {
      is_watermarked,
      score,
      p_value_kind,
      score_name,
      rule,
      adapted,
      message,
      identity,
      bit_acc,
      soft_bit_acc,
      looked_for,
      ...statistics
    } = detection;
    const show = (name: string, value: Detection[string]): string => {
      if (typeof value !== 'number') return String(value);
      if (name.endsWith('_p')) return formatPValue(value);
      return Number.isInteger(value) ? String(value) : formatValue(value);
    };
    // The statistics of a known mark describe the best trial, which is arbitrary if none was found.
    const arbitrary = 'found' in detection && !is_watermarked;
    const facts = [
      [score_name ? `score: ${score_name}` : 'score', formatValue(score)],
      ...(detection.p_value !== undefined
        ? [[`p-value, ${p_value_kind}`, formatDetectionP(detection)]]
        : []),
      ...(rule ? [['marked if', String(rule)]] : []),
      ...(typeof bit_acc === 'number' && !arbitrary
        ? [['bit accuracy', formatValue(Number(soft_bit_acc ?? bit_acc))]]
        : []),
      ...(looked_for && !is_watermarked ? [['looked for', String(looked_for)]] : []),
      ...(adapted ? [['adapted to the model', String(adapted)]] : []),
      // Fields that are meaningless unless the mark was detected.
      ...(is_watermarked && identity !== undefined ? [['key number', String(identity)]] : []),
      ...(is_watermarked && message ? [['message', String(message)]] : []),
    ];
    const details = Object.entries(statistics)
      .filter(([name, value]) => !Array.isArray(value) && !NOT_LISTED.includes(name))
      .map(([name, value]) => [name, show(name, value)]);
    if (soft_bit_acc !== undefined)
      details.push(['bit_acc of the published decoder', show('', bit_acc)]);
    return { facts, details: arbitrary ? [] : details };
  });
</script>

{#snippet list(entries: string[][])}
  <dl>
    {#each entries as [name, value] (name)}{@const term = TERMS.find(([start]) =>
        name.startsWith(start),
      )?.[1]}
      <div>
        <dt>
          {#if term}<Term name={term}>{name}</Term>{:else}{name}{/if}
        </dt>
        <dd title={value}>{value}</dd>
      </div>{/each}
  </dl>
{/snippet}

{#if detection.other_message !== undefined}
  <p class="other">It carries another message: <strong>{detection.other_message}</strong></p>
{/if}
{#if detection.undone}<p>Found after undoing {detection.undone}.</p>{/if}
{#if detection.found === 'TrustMark'}
  <p class="other">Its payload is <code>{detection.payload}</code></p>
{/if}
{#if detection.also_found}<p>It also carries the mark of {detection.also_found}.</p>{/if}
{@render list(facts)}
{#if details.length > 0}
  <details><summary>The method's own statistics</summary>{@render list(details)}</details>
{/if}
{#if detection.fit}<Notice>The picture was {detection.fit}.</Notice>{/if}
{#if detection.warning}<Notice>{detection.warning}</Notice>{/if}
{#if detection.departure}<small>It runs at {detection.departure}.</small>{/if}
{#if detection.substitute}<small>Substitute: {detection.substitute}.</small>{/if}
{#if detection.trustmark === NOT_CHECKED}<small>TrustMark was not checked.</small>{/if}
{#if detection.weights_used}<small>TrustMark ran on {detection.weights_used}.</small>{/if}

<style>
  .other {
    overflow-wrap: anywhere;
  }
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
