<script lang="ts">
  import { CancelledError, messageOf } from '../../core/errors.ts';
  import { VERSION } from '../../core/version.ts';
  import { route } from '../route.svelte.ts';
  import Icon from './Icon.svelte';

  let report = $state<string>();
  let copied = $state(false);

  /** The address is left out, since a link may hold a secret key. */
  function show(error: unknown): void {
    if (report || !error || error instanceof CancelledError) return;
    const stack = error instanceof Error ? error.stack : undefined;
    const lines = [
      `Tidemark ${VERSION}, page: ${route.page}`,
      navigator.userAgent,
      messageOf(error),
      stack,
    ];
    report = lines
      .filter(Boolean)
      .join('\n')
      .replace(/#\/share\/[\w.-]*/g, '');
    copied = false;
  }

  async function copy(): Promise<void> {
    await navigator.clipboard.writeText(report ?? '');
    copied = true;
  }
</script>

<svelte:window
  onerror={(event) => 'error' in event && show(event.error)}
  onunhandledrejection={({ reason }) => show(reason)}
/>

{#if report}
  <section class="card padded stack tight" role="alert">
    <div class="row spread">
      <strong>Something went wrong in Tidemark</strong>
      <button class="icon" aria-label="Dismiss" onclick={() => (report = undefined)}>
        <Icon name="close" />
      </button>
    </div>
    <small>
      Your stored runs, keys and settings are kept. If a part has stopped working, reload the page.
      This report is sent nowhere unless you send it.
    </small>
    <textarea readonly rows="4" aria-label="Error report" value={report}></textarea>
    {#if isSecureContext}<div>
        <button onclick={copy}>{copied ? 'Copied' : 'Copy the report'}</button>
      </div>{/if}
  </section>
{/if}

<style>
  section {
    position: fixed;
    z-index: 10;
    top: 56px;
    right: 12px;
    width: min(420px, 100vw - 24px);
    border-color: var(--bad);
    box-shadow: var(--shadow);
  }
  textarea {
    font:
      11px ui-monospace,
      monospace;
  }
</style>
