<script lang="ts">
  import { messageOf } from '../../core/errors.ts';
  import { countOf, formatDuration } from '../../core/formats/display.ts';
  import type { Experiment } from '../../evaluation/experiment/experiment.ts';
  import type { Shard } from '../../evaluation/runs/run.ts';
  import { samplesOfShard } from '../../evaluation/runs/scheduler.ts';
  import { formatShard } from '../../evaluation/runs/shards.ts';
  import type { Forecast, MethodCatalogue } from '../../lab/background/experiment-service.ts';
  import Icon from '../components/Icon.svelte';
  import Notice from '../components/Notice.svelte';
  import { experimentService } from '../engine/background.ts';
  import { estimate } from '../engine/estimate.ts';
  import { jobManager } from '../engine/job-manager.svelte.ts';
  import { models } from '../engine/models.svelte.ts';
  import { linkTo } from '../route.svelte.ts';
  import { describeDownloads } from '../setup/describe-downloads.ts';
  import { describeDraft } from '../setup/describe-draft.ts';
  import DownloadQuestion from '../setup/DownloadQuestion.svelte';
  import FolderPicker from '../setup/FolderPicker.svelte';
  import { demoDraft } from '../setup/form.ts';
  import { draftOf } from '../setup/load-experiment.ts';
  import LinkNotices from '../state/LinkNotices.svelte';
  import type { OpenedLink } from '../state/workspace.ts';
  import { neededFolders, withFolders } from './shard-folders.ts';

  interface Props {
    methodCatalogue: MethodCatalogue;
    link: OpenedLink;
    shard: Shard;
    starting: boolean;
    onrun: (experiment: Experiment) => void;
  }
  const { methodCatalogue, link, shard, starting, onrun }: Props = $props();
  const sent = $derived(link.shared.experiment as unknown as Experiment);
  const folders = $derived(neededFolders(sent));
  /** This browser's folder for each of the sender's. */
  const chosen = $state<Record<string, string>>({});
  const experiment = $derived(withFolders(sent, chosen));
  let forecast = $state.raw<Forecast>();
  let refusal = $state<string>();
  const size = $derived(samplesOfShard(forecast?.samples ?? 0, shard).length);
  const lacksFolder = $derived(folders.some(({ path }) => !chosen[path]));
  const lacksModel = $derived(refusal?.includes('Models page'));
  const problem = $derived.by(() => {
    if (lacksFolder || !forecast) return refusal;
    const { picturesIdentity } = link.shared;
    if (picturesIdentity && picturesIdentity !== forecast.picturesIdentity)
      return "These are not the sender's pictures, so the shard could not be merged. Choose a folder with the same names and contents.";
    return size === 0
      ? `The experiment has only ${countOf(forecast.samples, 'sample')}, so this shard has none to compute.`
      : undefined;
  });
  const seconds = $derived(
    forecast?.denoiser && size > 0
      ? estimate(forecast.denoiser, (forecast.passes * size) / forecast.samples, size).seconds
      : undefined,
  );
  const downloads = $derived(forecast?.downloads ?? []);
  let checksDownloads = $state(false);

  function run(): void {
    if (downloads.length > 0) checksDownloads = true;
    else onrun(experiment);
  }

  // A folder of the sender's name is offered, and then checked like any other.
  $effect(() => {
    for (const { path } of folders)
      if (models.stored.some(({ source }) => source === path)) chosen[path] ??= path;
  });

  $effect(() => {
    let current = true;
    forecast = undefined;
    refusal = undefined;
    jobManager.error = undefined;
    if (lacksFolder) return;
    experimentService.forecast(experiment).then(
      (made) => {
        if (current) forecast = made;
      },
      (error) => {
        if (current) refusal = messageOf(error);
      },
    );
    return () => (current = false);
  });
</script>

<div>
  <h1>Shard {formatShard(shard)} of a shared experiment</h1>
  <p class="soft">
    This computer runs one of {shard.count} parts, and ends by offering one file. Send that file to whoever
    gave you the link. Nothing is uploaded.
  </p>
</div>
<dl class="card padded">
  {#each describeDraft(draftOf(sent, demoDraft(), methodCatalogue.attacks), methodCatalogue.attacks) as [name, value] (name)}
    <dt class="soft">{name}</dt>
    <dd>{value}</dd>
  {/each}
  {#if forecast}
    <dt class="soft">This shard</dt>
    <dd>{countOf(size, 'sample')}{seconds ? `, roughly ${formatDuration(seconds)}` : ''}</dd>
  {/if}
</dl>
<LinkNotices {link} />
{#if folders.length > 0}
  <section class="card padded stack">
    <p>Pictures do not travel in a link. Get them from the sender, and choose them here.</p>
    {#each folders as { path, title } (path)}
      <FolderPicker
        {title}
        folder={chosen[path] ?? ''}
        onchange={(folder) => (chosen[path] = folder)}
      />
    {/each}
  </section>
{/if}
{#if problem ?? jobManager.error}<Notice kind="error">
    {#if lacksModel}This shard needs the model {sent.model}.
      <a href={linkTo('models')}>Get it on the Models page</a>, and then open this link again.
    {:else}{problem ?? jobManager.error}{/if}
  </Notice>{/if}
{#if downloads.length > 0}<Notice>
    This shard first downloads {describeDownloads(downloads)}.
  </Notice>{/if}
{#if checksDownloads}
  <DownloadQuestion
    {downloads}
    fromLink={false}
    onanswer={(agreed) => {
      checksDownloads = false;
      if (agreed) onrun(experiment);
    }}
  />
{:else if !starting}
  <div class="row wrap">
    <button
      class="primary"
      disabled={!forecast || Boolean(problem ?? jobManager.job)}
      onclick={run}
    >
      <Icon name="play" />{downloads.length > 0 ? 'Download and run this shard' : 'Run this shard'}
    </button>
    {#if jobManager.job}<small>A run is under way. Wait for it, or cancel it.</small>{/if}
  </div>
  <small>
    The settings are fixed, since a shard with other settings could not be merged. To change them,
    <a href={linkTo('share', link.text)}>open the whole experiment as your own</a>.
  </small>
{/if}

<style>
  dl {
    display: grid;
    grid-template-columns: auto minmax(0, 1fr);
    gap: 6px 20px;
    overflow-wrap: anywhere;
  }
  .primary {
    height: 40px;
    padding-inline: 20px;
    font-size: 14px;
  }
</style>
