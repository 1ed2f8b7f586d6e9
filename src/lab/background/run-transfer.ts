import { strToU8, zipSync } from 'fflate';
import { InputError, withErrorContext } from '../../core/errors.ts';
import {
  type DecodedText,
  showControls,
  type TextOptions,
  toJson,
} from '../../core/formats/text.ts';
import type { Platform } from '../../core/host/platform.ts';
import { LIMITS } from '../../core/limits.ts';
import type { OnProgress } from '../../core/progress.ts';
import { Queue } from '../../core/queue.ts';
import type { Figure } from '../../evaluation/report/figures/figure.ts';
import { CODES_NOTE, openPdfWriter } from '../../evaluation/report/figures/pdf.ts';
import type { RocOptions } from '../../evaluation/report/figures/scores.ts';
import { latexFigure } from '../../evaluation/report/latex/figures.ts';
import { type OutputName, renderOutput } from '../../evaluation/report/outputs.ts';
import { renderPaper } from '../../evaluation/report/paper.ts';
import { buildReport } from '../../evaluation/report/report.ts';
import { TABLE_FORMATS } from '../../evaluation/report/tables/table-formats.ts';
import { tableCaveats } from '../../evaluation/report/notes/table-report.ts';
import { tablesOf } from '../../evaluation/report/tables/tables.ts';
import { type BundleOptions, writeBundle } from '../../evaluation/runs/bundle.ts';
import { assignColumns, type ColumnNames, headerOf } from '../../evaluation/runs/score-columns.ts';
import { readScoreFile } from '../../evaluation/runs/score-table.ts';
import { runFromScores, type TableOptions } from '../../evaluation/runs/table-run.ts';
import { bytesOfFile, type PickedFile } from '../files.ts';
import { RunControl } from '../run-control.ts';
import { type ImportOutcome, RunImport } from './run-import.ts';
import type { RunStore } from './run-store.ts';

export type ExportName =
  | OutputName
  | 'experiment.json'
  | 'methods.txt'
  | `tables.${keyof typeof TABLE_FORMATS}`
  | 'paper.zip'
  | 'run.zip';

type ImportOptions = TableOptions & TextOptions;

export interface TablePreview {
  header: string[];
  columns: ColumnNames;
  labels: string[];
  notes: string[];
  /** Why the table cannot be read with these columns. */
  problem?: string;
}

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
  readonly #imports = new Queue();

  constructor(runStore: RunStore, platform: () => Promise<Platform>) {
    this.#runStore = runStore;
    this.#platform = platform;
  }

  async #parts(
    id: string,
    name: ExportName,
    options: BundleOptions & RocOptions,
  ): Promise<BlobPart[]> {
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
    if (name === 'paper.zip') {
      const { logRoc, onProgress, onNote } = options;
      this.#control.reset();
      const files = await renderPaper(run, store, platform, { logRoc, onProgress, onNote });
      const entries = Object.entries(files).map(
        ([path, content]) =>
          [path, typeof content === 'string' ? strToU8(content) : content] as const,
      );
      return [zipSync(Object.fromEntries(entries)).slice()];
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
    report: OnProgress,
    options: Pick<BundleOptions, 'withoutPictures'> & RocOptions = {},
  ): Promise<{ file: Blob; notes: string[] }> {
    const notes: string[] = [];
    const parts = await this.#parts(id, name, {
      ...options,
      onProgress: (share) => {
        void report(share);
        return this.#control.checkpoint();
      },
      onNote: (note) => notes.push(note),
    });
    return { file: new Blob(parts, { type: TYPES[name.split('.')[1]] ?? 'text/plain' }), notes };
  }

  /** One figure as PDF, and the LaTeX float that shows it. */
  async figureForPaper(figure: Figure): Promise<{ pdf: Blob; latex: Blob; warning?: string }> {
    const writePdf = await openPdfWriter(await this.#platform());
    const { bytes, notes } = await writePdf(figure);
    return {
      pdf: new Blob([bytes.slice()], { type: 'application/pdf' }),
      latex: new Blob([latexFigure(figure, notes)], { type: 'text/plain' }),
      warning: notes.find((note) => note === CODES_NOTE),
    };
  }

  #beginImport(report?: OnProgress): RunImport {
    this.#control.reset();
    return new RunImport(this.#runStore, (share, task) => {
      report?.(share, task);
      return this.#control.checkpoint();
    });
  }

  /** Imports runs, and merges shards with those that are here already. */
  import(id: string, files: PickedFile[], report: OnProgress): Promise<ImportOutcome> {
    return this.#imports.add(() => this.#beginImport(report).files(id, files));
  }

  /** Merges a shard that this browser has finished, and gives the id of the merged run. */
  mergeShard(id: string, report: OnProgress): Promise<string> {
    return this.#imports.add(() => this.#beginImport(report).storedShard(id));
  }

  #readTable(file: File, options: ImportOptions): Promise<DecodedText> {
    return withErrorContext(file.name, async () =>
      readScoreFile(await bytesOfFile(file, LIMITS.textBytes), file.name, options),
    );
  }

  /** The columns and the watermarks of a table of scores, and any guess in reading it. */
  async previewTable(file: File, options: ImportOptions): Promise<TablePreview> {
    const { text, note } = await this.#readTable(file, options);
    const header = withErrorContext(file.name, () => headerOf(text, options.columns));
    const found = { header: [...new Set(header)], columns: assignColumns(header, options.columns) };
    try {
      const run = runFromScores(text, options);
      const labels = run.experiment.watermarks.map(({ label }) => label);
      return { ...found, labels, notes: [...(note ? [note] : []), ...tableCaveats(run)] };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { ...found, labels: [], notes: [], problem: `${file.name}: ${error.message}` };
    }
  }

  /** Keeps a table of scores from any tool as a run. */
  async importTable(id: string, file: File, options: ImportOptions): Promise<void> {
    const { text } = await this.#readTable(file, options);
    const { experiment, environment, samples, records, input_notes } = withErrorContext(
      file.name,
      () => runFromScores(text, { ...options, name: file.name }),
    );
    await this.#runStore.create(
      id,
      { experiment, environment, samples, input_notes, state: 'done', origin: 'imported' },
      records,
    );
  }

  cancel(): void {
    this.#control.cancel();
  }
}
