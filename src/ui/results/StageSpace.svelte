<script lang="ts">
  import { proxy } from 'comlink';
  import { CancelledError, messageOf } from '../../core/errors.ts';
  import { formatBytes } from '../../core/formats/display.ts';
  import Meter from '../components/Meter.svelte';
  import Notice from '../components/Notice.svelte';
  import { stageSpace } from '../engine/background.ts';
  import { jobManager } from '../engine/job-manager.svelte.ts';

  let share = $state<number>();
  let bytes = $state<number>();
  let freed = $state<number>();
  let error = $state<string>();

  async function measure(): Promise<void> {
    error = undefined;
    freed = undefined;
    share = 0;
    try {
      bytes = await stageSpace.measure(
        proxy((done: number) => {
          if (share !== undefined) share = done;
        }),
      );
    } catch (cause) {
      if (!(cause instanceof CancelledError)) error = messageOf(cause);
    }
    share = undefined;
  }

  async function free(): Promise<void> {
    try {
      await stageSpace.free();
      freed = bytes;
      bytes = undefined;
    } catch (cause) {
      error = messageOf(cause);
    }
  }
</script>

{#if share !== undefined}
  <Meter label="Measuring the stored pictures" {share} oncancel={() => stageSpace.cancel()} />
{:else if bytes}
  <div class="card padded stack" role="group" aria-label="Stored pictures">
    <span>
      The runs' pictures and latents take {formatBytes(bytes)}. Without them, every score and report
      stays, but a run shows no pictures until you run it again. Imported runs keep theirs.
    </span>
    <span class="row wrap">
      <button class="danger" disabled={Boolean(jobManager.job)} onclick={free}>
        Free {formatBytes(bytes)}
      </button>
      <button {@attach (button) => button.focus()} onclick={() => (bytes = undefined)}>
        Keep them
      </button>
      {#if jobManager.job}<small>Wait for the run to end.</small>{/if}
    </span>
  </div>
{:else}
  <div class="row wrap">
    <button onclick={measure}>Free up space…</button>
    <small role="status">
      {#if freed}Freed {formatBytes(freed)}.{:else if bytes === 0}There is nothing to free.{/if}
    </small>
  </div>
{/if}
{#if error}<Notice kind="error">{error}</Notice>{/if}
