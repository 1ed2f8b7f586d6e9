// The runs of test/fixtures/stored/v1-release-0.2-stages. Release 0.2.0 (b9cd98f) ran them to write it.

import { join } from 'node:path';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../../src/evaluation/experiment/planner.ts';
import { memoryStore } from '../../src/evaluation/pipeline/stores.ts';
import { runPlan } from '../../src/evaluation/runs/run.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { writeCheckpoint } from './checkpoints.ts';
import { assemble } from './exports.ts';

const COMMON = {
  version: 1,
  dataset: { max_samples: 1 },
  attacks: {
    Regeneration: [{ name: 'DiffusionPurification' }],
    Autoencoder: [{ name: 'AutoencoderRoundTrip' }],
    Embedding: [{ name: 'EmbeddingAttack', steps: 1 }],
    Averaging: [{ name: 'AverageRemoval', num_images: 2 }],
  },
};
const POCKET = {
  ...COMMON,
  generation: { num_inference_steps: 2 },
  watermarks: ['TR', 'ROBIN', 'SEAL'],
  metrics: ['LPIPS'],
};
const small = (model, more = {}) => ({
  ...COMMON,
  model,
  generation: { num_inference_steps: 2, width: 64, height: 64 },
  watermarks: [{ algorithm_name: 'GS', hw_copy: 2 }],
  ...more,
});
const GPU = { backend: 'webgpu', halfPrecision: false };
const HALF_GPU = { backend: 'webgpu', halfPrecision: true };

/** Each experiment, with what the runtime says of itself. The processor computes them all. */
export const PINNED_RUNS = {
  pocket: [POCKET, {}],
  'pocket on a GPU': [POCKET, HALF_GPU],
  'an ONNX export': [small('./sd15', { attacks: {} }), {}],
  'fp32 files on a GPU': [small('fp32'), HALF_GPU],
  'fp16 files': [small('fp16'), {}],
  'fp16 files on a GPU without half precision': [small('fp16'), GPU],
  'fp16 files in half precision': [small('fp16'), HALF_GPU],
};

export function writePinnedModels(root) {
  writeCheckpoint(join(root, 'fp32'), 'sd1');
  writeCheckpoint(join(root, 'fp16'), 'sd1', { dtype: 'F16', variant: '.fp16' });
  assemble(root, 'sd15');
}

/** A run, and the keys of all the stages that it stored. */
export async function recordRun(root, experiment, device, host = {}) {
  const node = nodePlatform({ directory: root });
  const runtime = { ...(await node.runtime()), ...device };
  const platform = { ...node, ...host, runtime: async () => runtime };
  const kept = memoryStore();
  const keys = new Set();
  const store = { get: kept.get, put: (key, ...rest) => (keys.add(key), kept.put(key, ...rest)) };
  const plan = await planExperiment(parseExperiment(experiment), platform, { cache: store });
  const run = await runPlan(plan, platform, { store });
  return { identity: plan.identity, keys: [...keys].map((key) => key.slice(0, 16)).sort(), run };
}
