<script lang="ts">
  import { proxy } from 'comlink';
  import { untrack } from 'svelte';
  import { formatValue } from '../../core/formats/display.ts';
  import type { MethodInfo } from '../../lab/background/experiment-service.ts';
  import type { AttackFrame } from '../../lab/inference/watch-attack.ts';
  import { download } from '../components/download.ts';
  import Icon from '../components/Icon.svelte';
  import Meter from '../components/Meter.svelte';
  import Notice from '../components/Notice.svelte';
  import Term from '../components/Term.svelte';
  import Verdict from '../components/Verdict.svelte';
  import { models } from '../engine/models.svelte.ts';
  import { WorkerTask } from '../engine/worker-task.svelte.ts';
  import { GRADIENT_CHOICES } from './gradient-choices.ts';
  import type { InspectSubject } from './live-inspection.svelte.ts';
  import StepChart from './StepChart.svelte';
  import Tile from './Tile.svelte';

  interface Props {
    attacks: MethodInfo[];
    subject: InspectSubject;
    algorithm: string;
    /** The card's place on the page. */
    number: number;
    /** Called before this card's own worker loads the model. */
    onstart: () => void;
  }
  const { attacks, subject, algorithm, number, onstart }: Props = $props();
  const workerTask = new WorkerTask();
  const hasAutoencoder = $derived(models.hasAutoencoder(subject.experiment.model));
  const choices = $derived(
    GRADIENT_CHOICES.filter(
      ({ watermark = algorithm, needsAutoencoder }) =>
        watermark === algorithm && (hasAutoencoder || !needsAutoencoder),
    ),
  );
  let title = $derived((choices.find(({ watermark }) => watermark) ?? choices[0]).title);
  const { step: usual } = $derived(choices.find((each) => each.title === title) ?? choices[0]);
  let steps = $derived(usual.steps);
  let epsilon = $derived(usual.epsilon);
  const method = $derived(attacks.find(({ name }) => name === usual.name));

  /** Only the latest step keeps its pictures. */
  let latest = $state.raw<AttackFrame>();
  let scores = $state.raw<number[]>([]);
  let psnrs = $state.raw<number[]>([]);
  let plannedSteps = $state(0);
  /** Changes whenever the steps on show stop belonging to the controls. */
  let attempt = 0;
  const shown = $derived(JSON.stringify([subject, title]));

  function clear(): void {
    attempt++;
    latest = undefined;
    scores = [];
    psnrs = [];
  }

  $effect(() => {
    void shown;
    untrack(() => {
      if (workerTask.busy) workerTask.cancel();
      workerTask.error = undefined;
      clear();
    });
  });

  async function start(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    clear();
    onstart();
    const own = attempt;
    const { experiment, request } = $state.snapshot(subject) as InspectSubject;
    const chain = [{ ...usual, steps, epsilon }];
    plannedSteps = steps;
    const show = proxy((frame: AttackFrame) => {
      if (own !== attempt) return;
      latest = frame;
      scores = [...scores, frame.detection.score];
      psnrs = [...psnrs, frame.psnr];
    });
    await workerTask.run(experiment, async (worker, report) => {
      const picture = await worker.inspect(
        experiment,
        request,
        proxy(() => undefined),
      );
      await picture.watch(chain, report, show);
    });
    // A large model must not stay in memory beside the page's other worker.
    workerTask.cancel();
  }
</script>

<section class="card padded stack" aria-label="Gradient attack">
  <h2><span class="tag">{number}</span> Follow the gradient, step by step</h2>
  <form class="toolbar" onsubmit={start}>
    <label class="field method">
      Method
      <select bind:value={title}>
        {#each choices as choice (choice.title)}<option>{choice.title}</option>{/each}
      </select>
    </label>
    <label class="field amount">
      Steps <input type="number" min="1" max="1000" required bind:value={steps} />
    </label>
    {#if usual.epsilon !== undefined}
      <label class="field amount">
        Grey levels <input type="number" min="1" max="255" required bind:value={epsilon} />
      </label>
    {/if}
    <button class="primary" disabled={workerTask.busy}><Icon name="play" />Start the attack</button>
  </form>
  <p class="soft">{method?.summary}</p>
  {#if workerTask.busy}
    <Meter
      label={latest ? `Step ${latest.step} of ${plannedSteps}` : 'Making the picture'}
      share={workerTask.share}
      oncancel={() => workerTask.cancel()}
    />
  {:else if workerTask.error}<Notice kind="error">{workerTask.error}</Notice>{/if}
  {#if latest}
    {@const { step, picture, perturbation, gain, psnr, detection } = latest}
    <div class="views">
      <div class="pair">
        <Tile {picture} alt="The picture under attack">
          After step {step}.
          <button class="link" onclick={() => download(picture, 'attacked.png')}>Save it</button>
        </Tile>
        <Tile picture={perturbation} alt="The perturbation">
          The perturbation, amplified {gain}×. Grey is unchanged.
        </Tile>
      </div>
      <div class="charts">
        <div class="stack tight">
          <div class="reading"><Verdict {detection} /></div>
          <StepChart title="Score" values={scores} steps={plannedSteps} series={0} fromZero />
        </div>
        <div class="stack tight">
          <div class="reading">
            <span><Term name="PSNR" /> {step > 0 ? `${formatValue(psnr)} dB` : 'unchanged'}</span>
          </div>
          <StepChart title="Attack's PSNR in dB" values={psnrs} steps={plannedSteps} series={1} />
        </div>
      </div>
    </div>
    <small>
      The scores are the detector's, and the attacker never sees them.
      {#if scores[0] > 0 && detection.score < -0.1 * scores[0] && !usual.name.endsWith('Forgery')}
        This one has overshot below zero, which a detector that tests both sides could notice.
      {/if}
    </small>
  {/if}
</section>

<style>
  .toolbar .method {
    flex: 3 1 240px;
  }
  .toolbar .amount {
    flex: 0 1 96px;
  }
  .views {
    grid-template-columns: repeat(auto-fit, minmax(min(420px, 100%), 1fr));
  }
  .pair,
  .charts {
    display: grid;
    grid-template-columns: repeat(2, minmax(0, 1fr));
    gap: 12px;
  }
  .reading {
    display: flex;
    align-items: center;
    min-height: 24px;
  }
  @media (width < 520px) {
    .charts {
      grid-template-columns: minmax(0, 1fr);
    }
  }
</style>
