<script lang="ts">
  import { formatList } from '../../core/formats/display.ts';
  import { PHOTOGRAPHS } from '../../datasets/photographs.ts';
  import { IMPORTED } from '../../diffusion/catalogue.ts';
  import type { Forecast } from '../../lab/background/experiment-service.ts';
  import Notice from '../components/Notice.svelte';
  import { experimentService } from '../engine/background.ts';
  import { jsonCopy } from '../state/storage.ts';
  import { getFormContext } from './form-context.ts';
  import type { Draft } from './form.ts';

  interface Props {
    sender: NonNullable<Draft['senderPictures']>;
    /** Absent until folders are chosen. */
    forecast?: Forecast;
  }
  const { sender, forecast }: Props = $props();
  const { draft } = getFormContext();
  const names = $derived(
    [sender.folders.unmarked, ...Object.values(sender.folders.marked)]
      .filter((folder) => folder !== PHOTOGRAPHS)
      .map((folder) => `“${folder.replace(IMPORTED, '')}”`),
  );
  /** The hash of the pictures that this browser has under the sender's names, if it has any. */
  const stored = $derived(experimentService.picturesIdentity(jsonCopy(sender.folders)));
</script>

{#if forecast && sender.identity && forecast.picturesIdentity === sender.identity}
  <small role="note">These are the sender's pictures: their names and contents are the same.</small>
{:else}
  <Notice>
    The sender used {names.length > 1 ? 'the folders' : 'the folder'}
    {formatList(names)}.
    {#if !forecast}Pictures do not travel with settings, so choose yours below.
    {:else if sender.identity}The chosen pictures are not the sender's, so the numbers will differ.
    {:else}The link does not record their contents, so yours cannot be checked against them.{/if}
    {#await stored then identity}
      {#if identity && identity === sender.identity}
        This browser has the same pictures.
        <button class="link" onclick={() => (draft.pictures = jsonCopy(sender.folders))}>
          Use them
        </button>
      {:else if identity && sender.identity && !forecast}
        What this browser has under that name is not the sender's.
      {/if}
    {/await}
  </Notice>
{/if}
