// Fits ROBIN's public key to the pocket model. Run it whenever the model's weights change.

import { writeFileSync } from 'node:fs';
import { toJson } from '../src/core/formats/text.ts';
import { Networks } from '../src/diffusion/networks.ts';
import { parseExperiment, planExperiment } from '../src/index.ts';
import { nodePlatform } from '../src/platform/node/index.ts';
import { fitRobin } from '../src/watermarks/latent/robin/fit.ts';
import { robinSchema } from '../src/watermarks/latent/robin/settings.ts';

const platform = nodePlatform();
const { model, experiment } = await planExperiment(
  parseExperiment({ version: 1, watermarks: ['ROBIN'] }),
  platform,
);
const { generation, detection: inversion } = experiment;
const networks = new Networks(model, await platform.runtime(), generation);
const fitted = await fitRobin(robinSchema.parse({}), {
  platform,
  model,
  generation,
  inversion,
  networks,
  report: () => undefined,
});
writeFileSync('models/pocket/robin/public_key.json', toJson(fitted));
