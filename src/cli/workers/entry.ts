// A process that evaluates the samples that its parent names.

import { on } from 'node:events';
import { InputError } from '../../core/errors.ts';
import type { Tick } from '../../core/progress.ts';
import { planExperiment } from '../../evaluation/experiment/planner.ts';
import { evaluateSample } from '../../evaluation/pipeline/evaluate-sample.ts';
import { openPipeline, type Pipeline } from '../../evaluation/pipeline/pipeline.ts';
import { folderStore } from '../../platform/node/folder-store.ts';
import { commandPlatform } from '../platform.ts';
import { closePlugins, loadPlugins } from '../plugins.ts';
import type { WorkerAnswer, Order } from './messages.ts';
import { usePlugins } from './shared-plugins.ts';

// The callback takes the error of a closed channel, which the handler below acts on.
const answer = (message: WorkerAnswer): void => void process.send?.(message, () => undefined);

async function open({
  experiment,
  identity,
  machine,
  plugins,
  shared,
  directory,
  stages,
}: Order): Promise<Pipeline> {
  usePlugins(shared, answer);
  await loadPlugins({ ...plugins, ...machine });
  const platform = commandPlatform(machine, directory);
  const store = folderStore(stages);
  const plan = await planExperiment(experiment, platform, { cache: store });
  if (plan.identity !== identity)
    throw new InputError("the experiment's files changed while the run started. Run it again.");
  return openPipeline(plan, platform, store);
}

// Exit when the parent process ends, even if it crashed.
process.on('disconnect', () => process.exit());
process.on('SIGTERM', () => void closePlugins().finally(() => process.exit()));
if (!process.connected) process.exit();

try {
  const messages = on(process, 'message');
  const [order] = (await messages.next()).value as [Order];
  const pipeline = await open(order);
  for await (const [sample] of messages) {
    if (typeof sample !== 'number') continue;
    const tick: Tick = (passes, task) => answer({ passes, task });
    const record = await evaluateSample(pipeline, sample, { tick });
    answer({ record, effort: pipeline.takeEffort() });
  }
} catch (error) {
  const { name, message, stack } = error as Error;
  answer({ error: { name, message, stack } });
}
