<script lang="ts">
  import type { MethodCatalogue } from '../../lab/background/experiment-service.ts';
  import Icon from '../components/Icon.svelte';
  import { jobManager } from '../engine/job-manager.svelte.ts';
  import { linkTo } from '../route.svelte.ts';
  import { draft, putAside } from '../setup/draft.svelte.ts';
  import { photographsDraft, toExperiment } from '../setup/form.ts';

  const { methodCatalogue }: { methodCatalogue: MethodCatalogue } = $props();

  function runOnPhotographs(): void {
    putAside('own');
    Object.assign(draft, photographsDraft());
    void jobManager.start(toExperiment(photographsDraft(), methodCatalogue.attacks));
  }
</script>

<div class="intro">
  <h1>How well does a watermark hold?</h1>
  <p class="soft">
    Tidemark draws pictures with and without a watermark, damages them, runs the model backwards and
    looks for the key. All of it happens in this tab. Below is a recorded example: press Run
    evaluation for your own, or <a href={linkTo('learn')}>take a lesson</a>.
  </p>
  <div class="row wrap">
    <button onclick={runOnPhotographs}><Icon name="play" />Try it on real photographs</button>
    <a class="button" href={linkTo('detect')}>Check a picture for Stable Diffusion's mark</a>
  </div>
</div>

<style>
  .intro {
    max-width: 760px;
    margin: 4px 0 6px;
  }
  .row {
    margin-top: 10px;
  }
  a.button {
    color: inherit;
    text-decoration: none;
  }
  h1 {
    margin-bottom: 4px;
    font-size: 24px;
  }
</style>
