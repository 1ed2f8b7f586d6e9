<script lang="ts">
  import type { PictureRequest } from '../../evaluation/report/picture-request.ts';
  import { CLEAN } from '../../evaluation/runs/records.ts';
  import { examplePicture, RECORDED_RUNS } from '../../lab/background/example-id.ts';
  import BlobImage from '../components/BlobImage.svelte';
  import { whenNear } from '../components/when-near.ts';
  import { pictureViewer } from '../engine/background.ts';

  /** `request` is absent while the picture is being made. */
  const { run, request, alt }: { run: string; request?: PictureRequest; alt: string } = $props();
  // One string, so that a new record with the same picture does not load it again.
  const wanted = $derived(request && JSON.stringify([run, request]));
  const recorded = $derived(
    RECORDED_RUNS.has(run) && request?.attack === CLEAN
      ? examplePicture(request.key, run)
      : undefined,
  );
  let near = $state(false);
  let blob = $state.raw<Blob | null>();

  $effect(() => {
    let current = true;
    blob = undefined;
    if (wanted && !recorded)
      void pictureViewer
        .picture(...(JSON.parse(wanted) as [string, PictureRequest]))
        .catch(() => undefined)
        .then((found) => {
          if (current) blob = found ?? null;
        });
    return () => (current = false);
  });
</script>

<span {@attach whenNear(() => (near = true))}>
  {#if recorded}<img src={near ? recorded : undefined} {alt} />{:else if blob}<BlobImage
      {blob}
      {alt}
    />{:else if blob === null}<small>Not stored</small>{/if}
</span>

<style>
  img {
    width: 100%;
  }
  span {
    display: grid;
    place-items: center;
    aspect-ratio: 1;
    overflow: hidden;
    border-radius: 4px;
    background: var(--rail);
  }
</style>
