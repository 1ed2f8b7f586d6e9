// Records the run that the lab opens on. Run it whenever the pocket model's weights change.
// It takes the folder of `tidemark run bench/example.json`, which may have been merged from shards.

import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pictureKeys, RUN_FILE } from '../src/evaluation/runs/bundle.ts';
import { readShard, writeShard } from '../src/evaluation/runs/run-file.ts';
import { examplePicture, PICTURED } from '../src/lab/background/example-id.ts';
import { nodeCodecs } from '../src/platform/node/codecs.ts';
import { folderStore } from '../src/platform/node/folder-store.ts';

const [folder] = process.argv.slice(2);
const run = readShard(readFileSync(join(folder, RUN_FILE), 'utf8'));
const store = folderStore(join(folder, 'stages'));
rmSync('public/example', { recursive: true, force: true });
mkdirSync('public/example', { recursive: true });
writeFileSync(join('public/example', RUN_FILE), writeShard(run));
for (const key of pictureKeys(run.records.slice(0, PICTURED))) {
  const image = await nodeCodecs.decode((await store.get(key)) as Uint8Array);
  writeFileSync(join('public', examplePicture(key)), await nodeCodecs.encodeJpeg(image, 82));
}
