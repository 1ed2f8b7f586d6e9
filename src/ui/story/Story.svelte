<script lang="ts">
  import { untrack } from 'svelte';
  import BlobImage from '../components/BlobImage.svelte';
  import Term from '../components/Term.svelte';
  import { WorkerTask } from '../engine/worker-task.svelte.ts';
  import Bits from '../inspect/Bits.svelte';
  import { LiveInspection } from '../inspect/live-inspection.svelte.ts';
  import { attackAt } from '../inspect/strengths.ts';
  import { recordedPair } from './recorded.ts';
  import recording from './recording.json';
  import { bitsOf, recordedExperiment, STORY_ATTACKS, STORY_WATERMARK } from './script.ts';

  /** The model starts only once the slider has rested for so long. */
  const REST_MS = 700;
  const pair = recordedPair(STORY_WATERMARK);
  const written = bitsOf(pair.key[0]);
  const subject = { experiment: recordedExperiment(STORY_WATERMARK), request: {} };
  const workerTask = new WorkerTask();
  const live = new LiveInspection(workerTask);
  let attack = $state.raw(STORY_ATTACKS[0]);
  let position = $state(3);
  let touched = $state(false);
  const { chain, value } = $derived(attackAt(attack.name, attack.notches[position]));
  const strength = $derived(position === 0 ? 'No attack' : attack.describe(value));
  const probe = $derived(live.shows(subject, chain) ? live.probe : undefined);
  const { bits, detected } = $derived(
    probe?.inversion
      ? { bits: bitsOf(probe.inversion.recovered[0]), detected: probe.detection.is_watermarked }
      : recording.readings[attack.name as keyof typeof recording.readings][position],
  );
  const right = $derived([...bits].filter((bit, index) => bit === written[index]).length);

  function choose(chosen: typeof attack): void {
    attack = chosen;
    touched = true;
  }

  $effect(() => {
    void chain;
    if (!touched) return;
    const timer = setTimeout(() => untrack(() => live.request(subject, chain)), REST_MS);
    return () => clearTimeout(timer);
  });
</script>

<section class="story" aria-labelledby="headline">
  <div class="lead">
    <h1 id="headline">How well does a watermark hold?</h1>
    <p class="soft">
      An AI picture can carry an invisible mark, such as {written.length} hidden bits. Damage it, and
      see if they can still be read.
    </p>
  </div>
  <div class="steps">
    <figure>
      <img src={pair.unmarked} alt="A lighthouse, drawn without a watermark" />
      <figcaption><strong>Unmarked</strong> <small>drawn from random noise</small></figcaption>
    </figure>
    <figure>
      <img src={pair.picture} alt="A lighthouse, drawn with a watermark" />
      <figcaption>
        <strong>Marked</strong> <small>drawn from noise that holds the bits</small>
      </figcaption>
    </figure>
    <figure>
      {#if probe}<BlobImage blob={probe.picture} alt="The marked picture: {strength}" />
      {:else}
        <img
          src="story/{attack.name}.webp"
          alt="The marked picture: {strength}"
          style:object-position="{(100 * position) / (attack.notches.length - 1)}% 0"
        />
      {/if}
      <figcaption><strong>Attacked</strong> <small>{strength}</small></figcaption>
    </figure>
    <figure>
      <Bits {written} read={bits} />
      <figcaption aria-live="polite">
        <span class="row spread verdict">
          <strong class={detected ? 'found' : 'lost'}>
            {detected ? 'Mark found' : 'Mark lost'}
          </strong> <span class="state" class:done={probe}>{probe ? 'Live' : 'Recorded'}</span>
        </span>
        <small>{right} bits right, {recording.bitsNeeded} needed</small>
      </figcaption>
    </figure>
  </div>
  <div class="control" oninput={() => (touched = true)}>
    <div class="segments" role="group" aria-label="Kind of damage">
      {#each STORY_ATTACKS as each (each.name)}
        <button aria-pressed={each === attack} onclick={() => choose(each)}>{each.title}</button>
      {/each}
    </div>
    <label class="row">
      <span>Drag to attack</span>
      <input
        type="range"
        aria-valuetext={strength}
        min="0"
        max={attack.notches.length - 1}
        bind:value={position}
      />
    </label>
  </div>
  <small class="source">
    Gaussian Shading on the <Term name="pocket model" />.
    {#if probe}Your browser has just computed this.
    {:else if workerTask.busy}Your browser is computing it too.
    {:else if workerTask.error}<span class="lost" role="alert">
        Your browser could not compute it too: {workerTask.error} Move the slider to try again.
      </span>
    {:else}Each cross is a wrong bit.{/if}
  </small>
</section>

<style>
  .story {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 16px;
  }
  .lead,
  .source {
    text-align: center;
  }
  h1 {
    font-size: clamp(21px, 5.6vw, 38px);
    letter-spacing: -0.03em;
    line-height: 1.2;
  }
  .lead p {
    margin-top: 4px;
    font-size: clamp(13.5px, 2vw, 17px);
  }
  .steps {
    display: grid;
    grid-template-columns: repeat(4, minmax(0, 1fr));
    gap: 20px;
  }
  .steps :global(img) {
    display: block;
    width: 100%;
    aspect-ratio: 1;
    border-radius: 10px;
    background: var(--line);
    object-fit: cover;
  }
  figcaption {
    display: grid;
    margin-top: 6px;
    line-height: 1.3;
    font-variant-numeric: tabular-nums;
  }
  figcaption strong {
    font-size: 15px;
  }
  .verdict {
    gap: 2px;
    white-space: nowrap;
  }
  .found {
    color: var(--accent);
  }
  .lost {
    color: var(--bad);
  }
  .control {
    display: grid;
    grid-template-columns: 340px minmax(0, 1fr);
    gap: 8px 24px;
    width: min(100%, 820px);
    margin: 0 auto;
    padding: 10px 16px;
    border: 1px solid var(--line);
    border-radius: 12px;
    background: var(--panel);
  }
  .control button {
    padding: 0 4px;
  }
  label {
    font-weight: 600;
    white-space: nowrap;
  }
  input {
    flex: 1;
    min-width: 0;
    height: 30px;
    cursor: grab;
  }
  .source {
    margin-top: -6px;
  }
  @media (width < 820px) {
    .story {
      gap: 10px;
    }
    .control {
      grid-template-columns: minmax(0, 1fr);
      gap: 4px;
      padding: 4px 10px 8px;
    }
    .control label {
      order: -1;
    }
    .source {
      min-height: 36px;
      margin: 0;
    }
  }
  /* On a phone the pair is small, so that the attack, the verdict and the slider fit on the first screen. */
  @media (width < 560px) {
    .steps {
      grid-template-columns: repeat(2, minmax(0, 1fr));
      gap: 10px;
    }
    figure:nth-child(-n + 2) {
      display: grid;
      grid-template-columns: 48% minmax(0, 1fr);
      align-items: center;
      gap: 6px;
    }
    figure:nth-child(-n + 2) figcaption {
      margin: 0;
    }
    figcaption strong {
      font-size: 14px;
    }
  }
</style>
