<script lang="ts">
  import { messageOf } from '../../core/errors.ts';
  import { mapSeries } from '../../core/queue.ts';
  import type { PictureRequest } from '../../evaluation/report/picture-request.ts';
  import type { ClipView } from '../../lab/background/picture-viewer.ts';
  import type { Detection } from '../../watermarks/watermark.ts';
  import { download } from '../components/download.ts';
  import Icon from '../components/Icon.svelte';
  import Notice from '../components/Notice.svelte';
  import Verdict from '../components/Verdict.svelte';
  import { pictureViewer } from '../engine/background.ts';
  import Players from '../video/Players.svelte';

  const {
    run,
    views,
  }: { run: string; views: { title: string; request: PictureRequest; detection?: Detection }[] } =
    $props();
  let clips = $state.raw<(ClipView | undefined)[]>([]);
  let error = $state<string>();
  let saving = $state(false);
  const failed = (cause: unknown): void => {
    error = messageOf(cause);
  };

  $effect(() => {
    let current = true;
    clips = [];
    error = undefined;
    void mapSeries(
      views.map(({ request }) => request),
      async (request) => {
        const clip = current ? await pictureViewer.clip(run, request) : undefined;
        if (current) clips = [...clips, clip];
        if (current && !clip)
          error = 'This clip is no longer stored. Run the experiment again to see it.';
      },
    ).catch(failed);
    return () => (current = false);
  });

  async function save({ title, request }: (typeof views)[number]): Promise<void> {
    saving = true;
    await pictureViewer
      .clipFile(run, request)
      .then((file) => file && download(file, `${request.sample} ${title}.mp4`), failed);
    saving = false;
  }
</script>

<Players reels={views.map((view, place) => ({ ...view, clip: clips.at(place) }))}>
  {#snippet caption(place)}
    {@const { title, detection } = views[place]}
    <div class="row spread wrap">
      <span class="row">
        <strong>{title}</strong><button
          class="icon"
          aria-label="Save as MP4: {title}"
          disabled={saving}
          onclick={() => save(views[place])}
        >
          <Icon name="save" />
        </button>
      </span>
      {#if detection}<Verdict {detection} />{/if}
    </div>
  {/snippet}
</Players>
{#if error}<Notice kind="error">{error}</Notice>{/if}
