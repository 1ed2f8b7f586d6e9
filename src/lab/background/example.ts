import { lazy } from '../../core/queue.ts';
import { pictureKeys, RUN_FILE } from '../../evaluation/runs/bundle.ts';
import type { SampleRecord } from '../../evaluation/runs/records.ts';
import { readShard } from '../../evaluation/runs/run-file.ts';
import type { StoredRun } from '../stored-run.ts';
import { EXAMPLE, examplePicture, PICTURED } from './example-id.ts';

export function readExample(text: string): { run: StoredRun; records: SampleRecord[] } {
  const { records, ...saved } = readShard(text);
  const run = {
    ...saved,
    version: 1,
    id: EXAMPLE,
    created: 0,
    state: 'done',
    seconds: 0,
    origin: 'recorded',
  } as const;
  return { run: { ...run, samplesDone: records.length, pictured: PICTURED }, records };
}

/** The finished run that the lab opens on. `npm run record-example` makes its files. */
export class Example {
  readonly #site: string;
  readonly load = lazy(async () =>
    readExample(await (await fetch(`${this.#site}example/${RUN_FILE}`)).text()),
  );

  constructor(site: string) {
    this.#site = site;
  }

  async picture(key: string): Promise<Uint8Array | undefined> {
    if (!pictureKeys((await this.load()).records.slice(0, PICTURED)).includes(key))
      return undefined;
    return new Uint8Array(await (await fetch(this.#site + examplePicture(key))).arrayBuffer());
  }
}
