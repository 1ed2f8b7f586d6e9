// Prints the module of what the background worker would answer on a first visit. The build runs it.

import { readFileSync } from 'node:fs';
import { toJson } from '../src/core/formats/text.ts';
import { EXAMPLE, PICTURED } from '../src/lab/background/example-id.ts';
import { readExample } from '../src/lab/background/example.ts';
import { ExperimentService } from '../src/lab/background/experiment-service.ts';
import { viewOf } from '../src/lab/background/run-view.ts';
import { nodePlatform } from '../src/platform/node/index.ts';
import { demoDraft, toExperiment } from '../src/ui/setup/form.ts';

const platform = nodePlatform();
const experimentService = new ExperimentService(() =>
  Promise.resolve({
    ...platform,
    files: { ...platform.files, shelves: () => Promise.resolve([]) },
  }),
);
const methodCatalogue = await experimentService.methodCatalogue();
const demo = toExperiment(demoDraft(), methodCatalogue.attacks);
const { run, records } = readExample(readFileSync('public/example/samples.jsonl', 'utf8'));
const calls: [service: string, method: string, given: unknown[], answer: unknown][] = [
  ['experimentService', 'methodCatalogue', [], methodCatalogue],
  ['experimentService', 'forecast', [demo], await experimentService.forecast(demo)],
  ['modelCache', 'list', [], { models: [], room: Infinity }],
  ['keyring', 'list', [], []],
  ['runStore', 'list', [], []],
  ['runStore', 'view', [EXAMPLE], viewOf(run, { ...run, records })],
  ['runStore', 'samples', [EXAMPLE, 0, PICTURED - 1], records.slice(0, PICTURED)],
];
const answers = calls.map(([service, method, given, answer]) => [
  JSON.stringify([service, method, given]),
  answer,
]);
process.stdout.write(`export default ${toJson(answers).replace(/"(-?Infinity)"/g, '$1')}`);
