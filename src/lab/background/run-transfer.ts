import { withErrorContext } from '../../core/errors.ts';
import { showControls, type TextOptions, toJson } from '../../core/formats/text.ts';
import type { Platform } from '../../core/host/platform.ts';
import { LIMITS } from '../../core/limits.ts';
import { chartData } from '../../evaluation/report/charts.ts';
import { scoreFigures } from '../../evaluation/report/figures/all.ts';
import type { Figure } from '../../evaluation/report/figures/figure.ts';
import { type OutputName, renderOutput } from '../../evaluation/report/outputs.ts';
import { buildReport } from '../../evaluation/report/report.ts';
import { TABLE_FORMATS } from '../../evaluation/report/table-formats.ts';
import { tablesOf } from '../../evaluation/report/tables.ts';
import { type BundleOptions, readBundle, writeBundle } from '../../evaluation/runs/bundle.ts';
import type { SavedShard } from '../../evaluation/runs/run-file.ts';
import { readScoreFile } from '../../evaluation/runs/score-table.ts';
import { runFromScores, type TableOptions } from '../../evaluation/runs/table-run.ts';
import { databaseStore } from '../../platform/browser/stage-store.ts';
import { bytesOfFile } from '../files.ts';
import { RunControl } from '../run-control.ts';
import type { ProgressCallback } from '../run-control.ts';
import type { RunStore } from './run-store.ts';

export type ExportName =
  | OutputName
  | 'experiment.json'
  | 'methods.txt'
  | `tables.${keyof typeof TABLE_FORMATS}`
  | 'run.zip';

type ImportOptions = TableOptions & TextOptions;

const TYPES: Partial<Record<string, string>> = {
  csv: 'text/csv',
  json: 'application/json',
  html: 'text/html',
  zip: 'application/zip',
};

/** Takes runs out of the browser and brings them in. */
export class RunTransfer {
  readonly #runStore: RunStore;
  readonly #platform: () => Promise<Platform>;
  readonly #control = new RunControl();

  constructor(runStore: RunStore, platform: () => Promise<Platform>) {
    this.#runStore = runStore;
    this.#platform = platform;
  }

  async #parts(id: string, name: ExportName, options: BundleOptions): Promise<BlobPart[]> {
    if (name === 'experiment.json') return [toJson((await this.#runStore.get(id)).experiment)];
    const run = await this.#runStore.whole(id);
    const store = await this.#runStore.picturesOf(id);
    const platform = await this.#platform();
    if (name === 'methods.txt') return [showControls(buildReport(run).methods)];
    if (name.startsWith('tables.')) {
      const format = name.slice('tables.'.length) as keyof typeof TABLE_FORMATS;
      const heading = { csv: '', md: '## ', tex: '% ' }[format];
      return tablesOf(buildReport(run)).map(
        (table) => `${heading}${table.title}\n\n${TABLE_FORMATS[format](table)}\n`,
      );
    }
    if (name !== 'run.zip') return [await renderOutput(name as OutputName, run, store, platform)];
    const pieces: Blob[] = [];
    this.#control.reset();
    // As blobs, which the browser may move to disk.
    for await (const piece of writeBundle(run, store, platform, options))
      pieces.push(new Blob([piece.slice()]));
    return pieces;
  }

  /** The notes say what the file lacks. */
  async export(
    id: string,
    name: ExportName,
    report: ProgressCallback,
  ): Promise<{ file: Blob; notes: string[] }> {
    const notes: string[] = [];
    const parts = await this.#parts(id, name, {
      onProgress: (share) => (report(share), this.#control.checkpoint()),
      onNote: (note) => notes.push(note),
    });
    return { file: new Blob(parts, { type: TYPES[name.split('.')[1]] ?? 'text/plain' }), notes };
  }

  /** The ROC curves under one attack, then each watermark's histogram. */
  async scoreFigures(id: string, attack: string): Promise<Figure[]> {
    return scoreFigures(
      chartData(await this.#runStore.whole(id)).filter((chart) => chart.attack === attack),
    ).flat();
  }

  /** A failed or cancelled import leaves nothing. */
  async import(id: string, file: File, report: ProgressCallback): Promise<void> {
    this.#control.reset();
    const { run, pictures } = await withErrorContext(file.name, async () =>
      readBundle(await bytesOfFile(file, LIMITS.zipBytes)),
    );
    const { experiment, environment, identity, samples, records, skipped, work, groups } = run;
    try {
      for (const [index, [key, bytes]] of [...pictures].entries()) {
        await databaseStore(id).put(`${id}/${key}`, bytes, true);
        report(index / pictures.size);
        await this.#control.checkpoint();
      }
      const state = records.length < samples ? 'cancelled' : 'done';
      await this.#runStore.create(
        id,
        {
          experiment,
          environment,
          identity,
          samples,
          skipped,
          work,
          groups,
          state,
          origin: 'imported',
        },
        records,
      );
    } catch (error) {
      await this.#runStore.remove(id);
      throw error;
    }
  }

  #readTable(file: File, options: ImportOptions): Promise<{ run: SavedShard; note?: string }> {
    return withErrorContext(file.name, async () => {
      const bytes = await bytesOfFile(file, LIMITS.textBytes);
      const { text, note } = await readScoreFile(bytes, file.name, options);
      return { run: runFromScores(text, { ...options, name: file.name }), note };
    });
  }

  /** The watermarks in a table of scores, and any guess in reading it. Throws if the table is not sound. */
  async previewTable(
    file: File,
    options: ImportOptions,
  ): Promise<{ labels: string[]; note?: string }> {
    const { run, note } = await this.#readTable(file, options);
    return { labels: run.experiment.watermarks.map(({ label }) => label), note };
  }

  /** Keeps a table of scores from any tool as a run. */
  async importTable(id: string, file: File, options: ImportOptions): Promise<void> {
    const { run } = await this.#readTable(file, options);
    const { experiment, environment, samples, records } = run;
    await this.#runStore.create(
      id,
      { experiment, environment, samples, state: 'done', origin: 'imported' },
      records,
    );
  }

  cancel(): void {
    this.#control.cancel();
  }
}
