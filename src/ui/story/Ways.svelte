<script lang="ts">
  import { KNOWN } from '../../watermarks/pixel/known-advice.ts';
  import { jobManager } from '../engine/job-manager.svelte.ts';
  import { linkTo } from '../route.svelte.ts';
  import { workspace } from '../state/workspace.svelte.ts';

  const { oncompare, onphotographs }: { oncompare: () => void; onphotographs: () => void } =
    $props();
</script>

<section class="ways" aria-label="Ways to go on">
  <div class="card padded">
    <h2>Check a picture</h2>
    <p class="soft">
      Does it carry the mark of Stable Diffusion or FLUX, or one of yours? It never leaves this
      machine.
    </p>
    <div class="row wrap">
      <a
        class="button"
        href={linkTo('detect')}
        onclick={() => (workspace.detect.value.key = KNOWN)}
      >
        Check a picture for Stable Diffusion's mark
      </a>
    </div>
  </div>
  <div class="card padded">
    <h2>Compare watermarks</h2>
    <p class="soft">
      Run published methods through the same attacks, and see what holds. New to this?
      <a href={linkTo('learn')}>Take a lesson.</a>
    </p>
    <div class="row wrap">
      <button onclick={oncompare}>Set it up</button>
      <button disabled={Boolean(jobManager.job)} onclick={onphotographs}>
        Try it on real photographs
      </button>
    </div>
  </div>
  <div class="card padded">
    <h2>Evaluate my own</h2>
    <p class="soft">
      Bring your method as code, and see it beside the published ones. Already have scores?
      <a href={linkTo('runs')}>Import the table.</a>
    </p>
    <div class="row wrap"><a class="button" href={linkTo('own')}>Evaluate my own method</a></div>
  </div>
</section>

<style>
  .ways {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(min(300px, 100%), 1fr));
    gap: 12px;
  }
  .card {
    display: grid;
    grid-template: auto 1fr auto / minmax(0, 1fr);
    gap: 4px;
  }
  h2 {
    font-size: 16px;
  }
  .row {
    margin-top: 6px;
  }
  .button {
    white-space: normal;
  }
</style>
