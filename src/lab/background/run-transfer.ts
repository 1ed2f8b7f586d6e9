import { withErrorContext } from '../../core/errors.ts';
import { decodeText, toJson } from '../../core/formats/text.ts';
import type { Platform } from '../../core/host/platform.ts';
import { LIMITS } from '../../core/limits.ts';
import { chartData } from '../../evaluation/report/charts.ts';
import { scoreFigures } from '../../evaluation/report/figures/all.ts';
import type { Figure } from '../../evaluation/report/figures/figure.ts';
import { type OutputName, renderOutput } from '../../evaluation/report/outputs.ts';
import { buildReport } from '../../evaluation/report/report.ts';
import { TABLE_FORMATS } from '../../evaluation/report/table-formats.ts';
import { tablesOf } from '../../evaluation/report/tables.ts';
import { readBundle, writeBundle } from '../../evaluation/runs/bundle.ts';
import type { SavedShard } from '../../evaluation/runs/run-file.ts';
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

  async #parts(id: string, name: ExportName, report: ProgressCallback): Promise<BlobPart[]> {
    if (name === 'experiment.json') return [toJson((await this.#runStore.get(id)).experiment)];
    const run = await this.#runStore.whole(id);
    const store = await this.#runStore.picturesOf(id);
    const platform = await this.#platform();
    if (name === 'methods.txt') return [buildReport(run).methods];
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
    for await (const piece of writeBundle(
      run,
      store,
      platform,
      (share) => (report(share), this.#control.checkpoint()),
    ))
      pieces.push(new Blob([piece.slice()]));
    return pieces;
  }

  async export(id: string, name: ExportName, report: ProgressCallback): Promise<Blob> {
    return new Blob(await this.#parts(id, name, report), {
      type: TYPES[name.split('.')[1]] ?? 'text/plain',
    });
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
    const { experiment, environment, samples, records, skipped, work, groups } = run;
    try {
      for (const [index, [key, bytes]] of [...pictures].entries()) {
        await databaseStore(id).put(`${id}/${key}`, bytes, true);
        report(index / pictures.size);
        await this.#control.checkpoint();
      }
      const state = records.length < samples ? 'cancelled' : 'done';
      await this.#runStore.create(
        id,
        { experiment, environment, samples, skipped, work, groups, state, origin: 'imported' },
        records,
      );
    } catch (error) {
      await this.#runStore.remove(id);
      throw error;
    }
  }

  #readTable(file: File, options?: TableOptions): Promise<SavedShard> {
    return withErrorContext(file.name, async () => {
      const text = decodeText(await bytesOfFile(file, LIMITS.textBytes));
      return runFromScores(text, { ...options, name: file.name });
    });
  }

  /** The watermarks in a table of scores. Throws if the table is not sound. */
  async watermarksIn(file: File): Promise<string[]> {
    return (await this.#readTable(file)).experiment.watermarks.map(({ label }) => label);
  }

  /** Keeps a table of scores from any tool as a run. */
  async importTable(id: string, file: File, options: TableOptions): Promise<void> {
    const { experiment, environment, samples, records } = await this.#readTable(file, options);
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
