<script lang="ts">
  import { MODELS_URL } from '../engine/office.ts';

  const STAGES = {
    Generate:
      'Each prompt is drawn from plain noise, and again from noise that carries each watermark.',
    Attack: 'Every picture is compressed, blurred, turned or otherwise damaged.',
    Invert: 'The model runs backwards, from each picture to the noise that it came from.',
    Detect: 'Each key scores that noise. Marked and unmarked scores give the rates.',
  };
</script>

<div class="intro stack">
  <h1>How well does a watermark hold?</h1>
  <p class="soft">
    Choose watermarks and attacks, then run. A small diffusion model draws the pictures in this tab,
    and nothing leaves your machine.
  </p>
</div>
<ol>
  {#each Object.entries(STAGES) as [name, text], index (name)}
    <li class="card padded stack tight">
      <h2><span class="tag">{index + 1}</span> {name}</h2>
      <small>{text}</small>
    </li>
  {/each}
</ol>
<figure class="card padded stack">
  <img
    src="{MODELS_URL}pocket/contact-sheet.jpg"
    width="1600"
    height="880"
    alt="Contact sheet of the pocket model"
  />
  <figcaption>
    <small>
      The 32 scenes that the pocket model draws. It is for teaching and testing: its scores do not
      predict Stable Diffusion's.
    </small>
  </figcaption>
</figure>

<style>
  .intro {
    max-width: 640px;
    margin: 12px 0 4px;
  }
  h1 {
    font-size: 26px;
  }
  p {
    font-size: 15px;
  }
  ol {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(160px, 1fr));
    gap: 12px;
    padding: 0;
    list-style: none;
  }
  li {
    align-content: start;
  }
  img {
    width: 100%;
    height: auto;
    border-radius: 4px;
  }
</style>
