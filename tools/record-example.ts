// Records the run that the lab opens on. Run it whenever the pocket model's weights change.
// It takes the folder of `tidemark run bench/experiments/example.json`, which may have been merged from shards.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { RUN_FILE } from '../src/evaluation/runs/bundle.ts';
import { readShard } from '../src/evaluation/runs/run-file.ts';
import { EXAMPLE } from '../src/lab/background/example-id.ts';
import { folderStore } from '../src/platform/node/folder-store.ts';
import { saveRecording } from './recording.ts';

const [folder] = process.argv.slice(2);
const run = readShard(readFileSync(join(folder, RUN_FILE), 'utf8'));
await saveRecording(EXAMPLE, run, folderStore(join(folder, 'stages')));
