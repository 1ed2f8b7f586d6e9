<script lang="ts">
  import { countOf, formatPValue } from '../../core/formats/display.ts';
  import { NO_MESSAGE } from '../../watermarks/pixel/known-advice.ts';
  import type { MessageReading } from '../../watermarks/pixel/reading/message-reading.ts';
  import CopyButton from '../components/CopyButton.svelte';
  import Notice from '../components/Notice.svelte';

  /** A character that is less sure than this stands out. */
  const SURE = 0.9;
  const { reading }: { reading: MessageReading } = $props();
  const { message, unverified_message, is_text, bits = '', confidence = [] } = $derived(reading);
  const text = $derived((is_text ? (message ?? unverified_message) : bits) ?? '');
  /** Bytes that are not text are shown one by one, so that the letters among them can still be read. */
  const cells = $derived(
    is_text
      ? [...text]
      : (bits.match(/.{8}/g) ?? []).map((byte) => {
          const code = parseInt(byte, 2);
          const isLetter = code > 32 && code < 127;
          return isLetter ? String.fromCharCode(code) : `\\x${code.toString(16).padStart(2, '0')}`;
        }),
  );
</script>

{#if text && !is_text && reading.schema !== undefined}
  <div class="row spread">
    <code class="payload">{bits}</code>
    <CopyButton {text} />
  </div>
  <small>
    This payload is not text. The p-value of so clear a reading is
    {formatPValue(reading.p_value ?? 1)}.
  </small>
{:else if text}
  <div class="row wrap spread">
    <ol class="plain" aria-label="Characters, and how sure each is">
      {#each cells as cell, index (index)}
        <li class:unsure={confidence[index] < SURE}>
          <code>{cell.trim() || '␣'}</code>
          {#if index < confidence.length}<small>{Math.floor(100 * confidence[index])}%</small>{/if}
        </li>
      {/each}
    </ol>
    <CopyButton {text} />
  </div>
  {#if !is_text}<small>These bytes are not all text, so Copy gives their bits.</small>{/if}
  {#if reading.p_value !== undefined}
    <small>
      Under each character is the chance that it is right. The p-value of so clear a reading is
      {formatPValue(reading.p_value)}.
    </small>
  {/if}
{:else}<p>{NO_MESSAGE}</p>{/if}
{#if reading.undone}<p>Read after undoing {reading.undone}.</p>{/if}
{#if reading.frame_rule}<small>This is {reading.frame_rule}.</small>{/if}
{#if reading.warning}<Notice>{reading.warning}</Notice>{/if}
{#if reading.schema !== undefined}
  <small>
    It is written in schema {reading.schema}, and {countOf(
      reading.errors_corrected ?? 0,
      'bit was',
      'bits were',
    )} corrected.
  </small>
{/if}
{#if reading.departure}<small>It runs at {reading.departure}.</small>{/if}
{#if reading.weights_used}<small>TrustMark ran on {reading.weights_used}.</small>{/if}

<style>
  .payload {
    min-width: 0;
    font-size: 13px;
    overflow-wrap: anywhere;
  }
  ol {
    display: flex;
    flex-wrap: wrap;
    gap: 3px;
    max-height: 240px;
    overflow-y: auto;
  }
  li {
    display: grid;
    min-width: 30px;
    padding: 2px 3px;
    border: 1px solid var(--line);
    border-radius: 4px;
    text-align: center;
  }
  code {
    background: none;
    font-size: 16px;
  }
  li small {
    font-size: 10px;
  }
  .unsure,
  .unsure small {
    border-style: dashed;
    border-color: var(--warn);
    background: var(--warn-wash);
    color: var(--warn);
  }
  .unsure small {
    border: 0;
  }
</style>
