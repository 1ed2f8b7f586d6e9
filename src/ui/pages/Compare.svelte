<script lang="ts">
  import { messageOf } from '../../core/errors.ts';
  import { countOf, formatInterval, formatRate, formatValue } from '../../core/formats/display.ts';
  import type { Settings } from '../../core/settings/method.ts';
  import { intervalText, medianText } from '../../evaluation/report/breaking-text.ts';
  import { shorten } from '../../evaluation/report/text-layout.ts';
  import { MARK_QUALITY_NOTE } from '../../evaluation/report/notes/damage.ts';
  import { rateTitle } from '../../evaluation/report/notes/rate-claims.ts';
  import type { Report } from '../../evaluation/report/report.ts';
  import type { Result } from '../../evaluation/report/results.ts';
  import { scoreTitle } from '../../evaluation/report/score-names.ts';
  import type { Cell, Table } from '../../evaluation/report/tables/table.ts';
  import { sourceTitle } from '../../evaluation/report/titles.ts';
  import { coverageText } from '../../evaluation/runs/shards.ts';
  import { statedSettings } from '../../evaluation/runs/stated-settings.ts';
  import { attackTitle } from '../../evaluation/runs/records.ts';
  import Notice from '../components/Notice.svelte';
  import { runStore } from '../engine/background.ts';
  import DataTable from '../results/DataTable.svelte';
  import { runTitle } from '../results/labels.ts';
  import { linkTo, route } from '../route.svelte.ts';

  const loading = Promise.all([0, 1].map((index) => runStore.view(route.parts[index] ?? '')));

  /** The settings that differ, by their paths. */
  function differences(a: unknown, b: unknown, path: string): Cell[][] {
    const isObject = (value: unknown): value is Settings =>
      typeof value === 'object' && value !== null;
    if (isObject(a) && isObject(b) && !path.endsWith('prompts'))
      return Object.keys({ ...a, ...b }).flatMap((key) =>
        differences(a[key], b[key], path ? `${path}.${key}` : key),
      );
    const [left, right] = [a, b].map((value) => JSON.stringify(value) ?? '');
    return left === right ? [] : [[path, shorten(left, 60), shorten(right, 60)]];
  }

  /** Searches are paired by watermark, attack and parameter. */
  function breakingRows(reports: Report[]): Cell[][] {
    const rows: Record<string, Cell[]> = {};
    for (const [side, { breaking_points = [] }] of reports.entries())
      for (const point of breaking_points) {
        const names = [point.watermark, point.attack, point.parameter];
        const key = JSON.stringify(names);
        rows[key] ??= [...names, 'Not searched', 'Not searched'];
        const caveat = point.monotonic ? '' : ', not monotonic';
        rows[key][names.length + side] = `${medianText(point)} (${intervalText(point)})${caveat}`;
      }
    return Object.values(rows);
  }

  function tablesFor([a, b]: Report[]): Table[] {
    const number = (value: number | null | undefined, format: (value: number) => string): Cell =>
      typeof value === 'number' ? { value, text: format(value) } : '';
    const names = new Map(
      [...a.results, ...b.results].map(({ watermark, attack }) => [
        JSON.stringify([watermark, attack]),
        { watermark, attack },
      ]),
    );
    const detection = [...names.values()].map(({ watermark, attack }) => {
      const [x, y] = [a, b].map(({ results }) =>
        results.find((each) => each.watermark === watermark && each.attack === attack),
      );
      const rate = (result?: Result): Cell =>
        number(
          result?.tpr,
          (tpr) => `${formatRate(tpr, 2)} (${formatInterval(result?.tpr_ci ?? [0, 1])})`,
        );
      return [
        watermark,
        attackTitle(attack),
        rate(x),
        rate(y),
        number(x && y && y.tpr - x.tpr, formatValue),
        number(x?.auc, formatRate),
        number(y?.auc, formatRate),
        [...new Set([x, y].flatMap((result) => (result ? scoreTitle(result) : [])))].join(
          ' against ',
        ),
      ];
    });
    const quality = a.quality.flatMap(({ watermark, metric, marked }) => {
      const other = b.quality.find(
        (each) => each.watermark === watermark && each.metric === metric,
      );
      return other
        ? [[watermark, metric, number(marked, formatValue), number(other.marked, formatValue)]]
        : [];
    });
    const [first, second] = [a, b].map(({ experiment, environment }) => ({
      ...statedSettings(experiment),
      environment,
    }));
    return [
      {
        name: 'detection',
        title: 'Detection',
        notes: [],
        header: [
          'Watermark',
          'Attack',
          'TPR of A',
          'TPR of B',
          'B − A',
          'AUC of A',
          'AUC of B',
          'Score',
        ],
        rows: detection,
      },
      {
        name: 'breaking-points',
        title: 'Breaking points',
        notes: [],
        header: [
          'Watermark',
          'Attack',
          'Parameter',
          'Median of A (95% interval)',
          'Median of B (95% interval)',
        ],
        rows: breakingRows([a, b]),
      },
      {
        name: 'quality',
        title: 'Quality',
        notes: [MARK_QUALITY_NOTE],
        header: ['Watermark', 'Metric', 'A', 'B'],
        rows: quality,
      },
      {
        name: 'settings',
        title: 'Settings that differ',
        notes: [],
        header: ['Setting', 'A', 'B'],
        rows: differences(first, second, ''),
      },
    ].filter(({ rows }) => rows.length > 0);
  }
</script>

<main>
  <div class="page medium">
    <h1>Two runs side by side</h1>
    {#await loading then views}
      <div class="views">
        {#each views as { run, report }, index (index)}
          <div class="card padded">
            <h2>
              <span class="tag">{'AB'[index]}</span>
              <a href={linkTo('lab', run.id)}>{runTitle(run)}</a>
            </h2>
            <small>
              {report.partial
                ? `Partial run: ${coverageText(report.partial)}`
                : countOf(run.samplesDone, 'sample')} · {sourceTitle(run.experiment)} · {rateTitle(
                report.results,
              )}
            </small>
          </div>
        {/each}
      </div>
      {#each tablesFor(views.map(({ report }) => report)) as table (table.name)}
        <section class="card padded stack">
          <h2>{table.title}</h2>
          <DataTable {table} />
        </section>
      {/each}
    {:catch error}
      <Notice kind="error">{messageOf(error)}</Notice>
      <p><a href={linkTo('runs')}>See the runs that this browser has.</a></p>
    {/await}
  </div>
</main>
