<script lang="ts">
  import { linkTo } from '../route.svelte.ts';

  interface Props {
    /** Whether it was the marks of Stable Diffusion and FLUX that were looked for. */
    known: boolean;
    isTrustMark: boolean;
    /** The model that the detector used, if it needs one. */
    model?: string;
    /** Whether a picture without a mark had to be fitted to the model's size. */
    fitted: boolean;
    usesSavedKey: boolean;
    onknown: () => void;
  }
  const { known, isTrustMark, model, fitted, usesSavedKey, onknown }: Props = $props();
</script>

<section id="advice" class="card padded stack tight" tabindex="-1" aria-label="Advice">
  <h2>Why might a mark not be found?</h2>
  <ul class="notes">
    {#if known}
      <li>
        <strong>Another generator or key.</strong> This check knows only the public marks of Stable Diffusion
        1, 2, SDXL, FLUX and InvokeAI, and TrustMark once its networks are here. If you know the watermark
        and its key or message, choose it above.
      </li>
    {:else if model === undefined}
      <li>
        <strong>Another message or method.</strong> The message must be the one that was written, letter
        for letter. Check it, have it read for you, or try the other pixel watermarks.
      </li>
    {:else}
      <li>
        <strong>Another key.</strong> You looked with {usesSavedKey ? 'a saved' : 'the public'} key. A
        picture that was marked with any other key looks unmarked. Import its key on the
        <a href={linkTo('keys')}>Keys</a> page.
      </li>
      <li>
        <strong>Another model.</strong> You looked with the model {model}. Choose the one that drew
        the picture, or get it on the <a href={linkTo('models')}>Models</a> page.
      </li>
    {/if}
    <li>
      <strong>Another size.</strong>
      {#if isTrustMark}
        TrustMark is read from the whole picture, so scaling does little harm, but cropping or a
        frame may. If you have the picture as it was before marking, add it above. Try the other
        variants too.
      {:else if model === undefined}
        These marks are read at the picture's own size, and resizing or cropping removes most of
        them. Try the original file, and not a screenshot or a preview. If you have the picture as
        it was before marking, add it above.
      {:else if fitted}
        A picture here does not have the model's size, so it was fitted. Try another way of fitting
        it above, or set the size that it was drawn at in the lab's advanced settings.
      {:else}The size is the model's, but the picture may have been cropped and scaled back.{/if}
    </li>
    <li>
      <strong>An attack.</strong> Compression, turning, cropping or redrawing can remove a mark, on
      purpose or not. Try an earlier copy, or see how much it takes on
      <a href={linkTo('inspect')}>Inspect</a>.
    </li>
    <li><strong>No mark at all.</strong> That says nothing about who or what made the picture.</li>
  </ul>
  {#if !known}
    <button class="link" onclick={onknown}>
      Look for the marks of Stable Diffusion and FLUX instead
    </button>
  {/if}
</section>

<style>
  strong {
    color: var(--ink);
  }
  .link {
    text-align: left;
    white-space: normal;
  }
</style>
