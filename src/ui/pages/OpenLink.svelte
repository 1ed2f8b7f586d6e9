<script lang="ts">
  import { messageOf } from '../../core/errors.ts';
  import type { Experiment } from '../../evaluation/experiment/experiment.ts';
  import Notice from '../components/Notice.svelte';
  import { experimentService } from '../engine/background.ts';
  import { inspecting } from '../inspect/inspecting.svelte.ts';
  import { keys } from '../keys/keys.svelte.ts';
  import { linkTo, route } from '../route.svelte.ts';
  import { loadDraft, putAside } from '../setup/draft.svelte.ts';
  import { linked } from '../setup/linked.svelte.ts';

  /** Fills in the form, and runs nothing. */
  async function open(): Promise<void> {
    const {
      inspect,
      lesson,
      keysRemoved = false,
      ...shared
    } = await experimentService.openLink(route.parts.join('/'));
    const experiment = shared.experiment as unknown as Experiment;
    linked.keysRemoved = keysRemoved;
    if (inspect) {
      const {
        model,
        vae,
        generation,
        detection,
        dataset,
        seed,
        watermarks: [spec],
      } = experiment;
      keys.lent = { version: 1, id: 'link', created: 0, fingerprint: '', isPublic: false, spec };
      keys.chosen = 'link';
      const { algorithm_name: _name, label: _label, ...parameters } = spec;
      inspecting.parameters.link = parameters;
      Object.assign(inspecting, { frame: undefined }, inspect, {
        prompt: dataset.prompts?.[0] ?? inspecting.prompt,
        seed,
        settings: { model, vae, generation, detection },
      });
    } else if (lesson?.threshold === undefined) {
      putAside('own');
      loadDraft(experiment, true);
    }
    linked.lesson = lesson;
    linked.opened = !inspect && !lesson;
    if (lesson) route.replace('learn', lesson.id);
    else route.replace(inspect ? 'inspect' : 'lab');
  }

  const opening = open();
</script>

<main>
  <div class="page narrow">
    {#await opening catch error}
      <h1>This link did not open</h1>
      <Notice kind="error">{messageOf(error)}</Notice>
      <p>Your own settings are unchanged. <a href={linkTo('lab')}>Go to the lab.</a></p>
    {/await}
  </div>
</main>
