<script lang="ts">
  import { messageOf } from '../../core/errors.ts';
  import { countOf } from '../../core/formats/display.ts';
  import { PHOTOGRAPHS } from '../../datasets/photographs.ts';
  import { meanDamageNotes } from '../../evaluation/report/notes/damage.ts';
  import { operatingPoint } from '../../evaluation/report/notes/rate-claims.ts';
  import type { Result } from '../../evaluation/report/results.ts';
  import { CLEAN } from '../../evaluation/runs/records.ts';
  import type { MethodCatalogue } from '../../lab/background/experiment-service.ts';
  import type { RunView } from '../../lab/background/run-view.ts';
  import type { StoredRun } from '../../lab/stored-run.ts';
  import ErrorBoundary from '../components/ErrorBoundary.svelte';
  import Notice from '../components/Notice.svelte';
  import Term from '../components/Term.svelte';
  import { runStore } from '../engine/background.ts';
  import { jobManager } from '../engine/job-manager.svelte.ts';
  import { linkTo } from '../route.svelte.ts';
  import Charts from './Charts.svelte';
  import DataTable from './DataTable.svelte';
  import Differences from './Differences.svelte';
  import Figures from './Figures.svelte';
  import Findings from './Findings.svelte';
  import FurtherResults from './FurtherResults.svelte';
  import Gallery from './Gallery.svelte';
  import Quality from './Quality.svelte';
  import RateDialog from './RateDialog.svelte';
  import ResultsTable from './ResultsTable.svelte';
  import RunHeader from './RunHeader.svelte';

  /** How many warnings are shown here. The rest are among the notes. */
  const MOST_WARNINGS = 3;
  interface Props {
    id: string;
    methodCatalogue: MethodCatalogue;
    /** Unset where the run is only a part of another page. */
    place?: 'lab' | 'lesson';
    onview?: (view: RunView) => void;
    onuse?: (run: StoredRun) => void;
  }
  const { id, methodCatalogue, place, onview, onuse }: Props = $props();
  const job = $derived(jobManager.job?.id === id ? jobManager.job : undefined);
  let view = $state.raw<RunView>();
  let error = $state<string>();
  let attack = $state(CLEAN);
  let opened = $state.raw<Result>();
  const warnings = $derived(view?.warnings.slice(0, MOST_WARNINGS) ?? []);
  const caveats = $derived(
    new Set(
      view?.report.results.flatMap(({ watermark, caveat }) =>
        caveat ? `${watermark}: ${caveat}` : [],
      ),
    ),
  );
  // The departures from a paper are listed beside its table.
  const notes = $derived(
    new Set(
      view?.report.notes
        .slice(view.report.replication ? 1 : 0)
        .filter((note) => !warnings.includes(note) && !view?.breakingWarnings.includes(note)),
    ),
  );
  /** A lesson opens on something to see. */
  const picturesFirst = $derived(place === 'lesson');
  /** The pictures of a live run come before its charts, which would push them away on arrival. */
  let wasLive = $state(false);
  let isShown = true;
  let busy = false;
  let stale = false;

  /** Throttle refreshes: one request at a time, with a pause after each. */
  async function refresh(): Promise<void> {
    stale = true;
    if (busy) return;
    for (busy = true; stale;) {
      stale = false;
      const start = performance.now();
      await runStore.view(id).then(
        (found) => {
          view = found;
          wasLive ||= found.run.state === 'running';
          // A table of scores may lack the clean condition.
          const { results } = found.report;
          if (found.run.experiment.table && !results.some((result) => result.attack === attack))
            attack = results.at(0)?.attack ?? attack;
          if (isShown) onview?.(found);
        },
        (cause) => (error = messageOf(cause)),
      );
      await new Promise((resolve) => setTimeout(resolve, 100 + 4 * (performance.now() - start)));
    }
    busy = false;
  }

  async function rename(name: string | undefined): Promise<void> {
    await runStore.update(id, { name });
    await refresh();
  }

  /** The rows of a table of scores may have different counts. */
  function countRange(counts: number[]): string {
    const [least, most] = [Math.min(...counts), Math.max(0, ...counts)];
    return least < most ? `${least} to ${most}` : String(most);
  }

  $effect(() => () => (isShown = false));

  $effect(() => {
    void job?.revision;
    void refresh();
  });

  // A run that another tab is computing is followed from here.
  $effect(() => {
    if (job || view?.run.state !== 'running') return;
    const timer = setTimeout(refresh, 1500);
    return () => clearTimeout(timer);
  });
</script>

{#if error}
  <Notice kind="error">{error}</Notice>
  <p><a href={linkTo('runs')}>See the runs that this browser has.</a></p>
{:else if view}
  {@const { run, report, overview, sweeps, tables } = view}
  {@const wide = Object.keys(run.experiment.attacks).length > 7}
  <RunHeader
    {run}
    {job}
    isMain={place === 'lab' && run.origin !== 'recorded'}
    onrename={rename}
    {onuse}
  />
  {#if report.skipped?.length && run.experiment.pictures?.unmarked !== PHOTOGRAPHS}
    <Notice>
      {countOf(report.skipped.length, 'file was', 'files were')} left out. The notes at the end of this
      page give the names and the reasons.
    </Notice>
  {/if}
  {#if picturesFirst}<ErrorBoundary><Gallery {run} {job} {attack} /></ErrorBoundary>{/if}
  {#if run.experiment.detection.enabled}
    {#if !report.partial}<ErrorBoundary>
        <Findings {report} methods={methodCatalogue.watermarks} finished={run.state === 'done'} />
      </ErrorBoundary>{/if}
    {#each tables.filter(({ name }) => name === 'breaking-points') as table (table.name)}
      <section class="card padded stack">
        <h2><Term name="breaking point">Breaking points</Term></h2>
        <DataTable {table} />
        {#each view.breakingWarnings as warning (warning)}<Notice>{warning}</Notice>{/each}
      </section>
      <ErrorBoundary><Figures figures={view.survival} /></ErrorBoundary>
    {/each}
    {#if wide && overview.length > 0}<ErrorBoundary>
        <Figures figures={overview} />
      </ErrorBoundary>{/if}
    <section class="card padded stack" aria-label="Detection">
      <div class="row spread wrap">
        <h2>Detection</h2>
        <small>
          <Term name="true positive rate">True positive rate</Term>
          <Term name="false positive rate">
            {operatingPoint(report.results, 'false positives')}
          </Term>, with its 95% interval and the <Term name="AUC" /> ·
          {countRange(report.results.map(({ n_marked }) => n_marked))} marked + {countRange(
            report.results.map(({ n_unmarked }) => n_unmarked),
          )} unmarked
        </small>
      </div>
      <ResultsTable
        {report}
        name={run.origin === 'recorded'
          ? 'Recorded results'
          : run.state === 'done'
            ? 'Results'
            : 'Results so far'}
        bind:chosen={attack}
        onopen={(result) => (opened = result)}
      />
      <small>
        Choose a number to see the pictures behind it, or a column to see its charts.
        {#if report.results.some(({ identification }) => identification)}
          <Term name="identified">What is “Identified”?</Term>{/if}
        {meanDamageNotes(report.results).join(' ')}
      </small>
      <Differences {report} {attack} />
      {#each caveats as caveat (caveat)}<small>{caveat}</small>{/each}
      {#each warnings as warning (warning)}<Notice>
          {warning}
        </Notice>{/each}
    </section>
  {/if}
  <ErrorBoundary><FurtherResults {view} /></ErrorBoundary>
  {#each tables.filter(({ name }) => name === 'replication') as table (table.name)}
    <section class="card padded stack">
      <h2>{table.title}</h2>
      <DataTable {table} />
      <h3>Where this run departs from the paper</h3>
      <ul class="notes" aria-label="Departures from the paper">
        {#each report.replication?.departures ?? [] as departure, index (index)}<li>
            {departure}
          </li>{/each}
      </ul>
    </section>
  {/each}
  {@const hasGallery = !run.experiment.table && !picturesFirst}
  {#if hasGallery && wasLive}<ErrorBoundary><Gallery {run} {job} {attack} /></ErrorBoundary>{/if}
  {#if report.results.length > 0}<ErrorBoundary><Charts {view} {attack} /></ErrorBoundary>{/if}
  {#if hasGallery && !wasLive}<ErrorBoundary><Gallery {run} {job} {attack} /></ErrorBoundary>{/if}
  {#each tables.filter(({ name }) => name === 'sweeps') as table (table.name)}
    <ErrorBoundary><Figures figures={sweeps} /></ErrorBoundary>
    <section class="card padded stack">
      <h2>
        <Term name="sweep">Sweeps</Term>
        <small>and their <Term name="Q" /></small>
      </h2>
      <DataTable {table} />
    </section>
  {/each}
  {#if !wide && overview.length > 0}<ErrorBoundary>
      <Figures figures={overview} />
    </ErrorBoundary>{/if}
  <div class="closing" class:stacked={run.experiment.watermarks.length > 3}>
    {#if run.experiment.metrics.length > 0}
      <section class="card padded stack">
        <h2>Quality <small>of the marked pictures, before any attack</small></h2>
        <ErrorBoundary>
          <Quality run={run.id} {report} metrics={methodCatalogue.metrics} />
        </ErrorBoundary>
      </section>
    {/if}
    <section class="card padded stack">
      <h2>Reading these numbers</h2>
      <ul class="notes">
        {#each notes as note (note)}<li>
            {note}
          </li>{/each}
        {#if !run.origin && run.environment.model_identity}<li>
            This run made {run.work.generations} pictures and {run.work.inversions} inversions. Any others
            were stored already.
          </li>{/if}
      </ul>
    </section>
  </div>
  {#if opened}<ErrorBoundary>
      <RateDialog {run} result={opened} onclose={() => (opened = undefined)} />
    </ErrorBoundary>{/if}
{/if}

<style>
  .closing {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(min(420px, 100%), 1fr));
    align-items: start;
    gap: 12px;
  }
  .stacked {
    grid-template-columns: minmax(0, 1fr);
  }
</style>
