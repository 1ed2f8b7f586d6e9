<script lang="ts">
  import { linkTo } from '../route.svelte.ts';
</script>

<div class="intro">
  <h1>How well does a watermark hold?</h1>
  <p class="soft">
    Tidemark draws pictures with and without a watermark, damages them, runs the model backwards and
    looks for the key. All of it happens in this tab. Below is a recorded example: press Run
    evaluation for your own, or <a href={linkTo('learn')}>take a lesson</a>.
  </p>
</div>

<style>
  .intro {
    max-width: 760px;
    margin: 4px 0 6px;
  }
  h1 {
    margin-bottom: 4px;
    font-size: 24px;
  }
</style>
