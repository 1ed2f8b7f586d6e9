// Prints the module of what the office worker would answer on a first visit. The build runs it.

import { readFileSync } from 'node:fs';
import { toJson } from '../src/core/text.ts';
import { Desk } from '../src/lab/desk.ts';
import { EXAMPLE, PICTURED } from '../src/lab/example-id.ts';
import { readExample } from '../src/lab/example.ts';
import { viewOf } from '../src/lab/run-view.ts';
import { nodePlatform } from '../src/platform/node/index.ts';
import { demoDraft, toExperiment } from '../src/ui/setup/form.ts';

const platform = nodePlatform();
const desk = new Desk(() =>
  Promise.resolve({
    ...platform,
    files: { ...platform.files, shelves: () => Promise.resolve([]) },
  }),
);
const offer = await desk.offer();
const demo = toExperiment(demoDraft(), offer.attacks);
const { run, records } = readExample(readFileSync('public/example/samples.jsonl', 'utf8'));
const calls: [service: string, method: string, given: unknown[], answer: unknown][] = [
  ['desk', 'offer', [], offer],
  ['desk', 'forecast', [demo], await desk.forecast(demo)],
  ['stock', 'list', [], { models: [], room: Infinity }],
  ['keyring', 'list', [], []],
  ['archive', 'list', [], []],
  ['archive', 'view', [EXAMPLE], viewOf(run, { ...run, records })],
  ['archive', 'samples', [EXAMPLE, 0, PICTURED - 1], records.slice(0, PICTURED)],
];
const answers = calls.map(([service, method, given, answer]) => [
  JSON.stringify([service, method, given]),
  answer,
]);
process.stdout.write(`export default ${toJson(answers).replace(/"(-?Infinity)"/g, '$1')}`);
