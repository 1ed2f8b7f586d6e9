import { sizeOf } from '../../../src/core/math/tensor.ts';
import { mapSeries } from '../../../src/core/queue.ts';
import { browserPlatform } from '../../../src/platform/browser/index.ts';
import { modelGradients, rivaGanGradient } from '../gradients.ts';
import { differentiate, OPERATOR_GRAPHS, SHAPE } from '../operator-graphs.ts';
import { normals } from '../pattern.ts';

export const gradientCalls = (modelsUrl) => ({
  async operatorGradients(backend) {
    const runtime = await (await browserPlatform({ modelsUrl, backend })).runtime();
    const found = await mapSeries(Object.entries(OPERATOR_GRAPHS), async ([name, build]) => {
      const { run, release } = await differentiate(build, runtime);
      const { gradients } = await run(normals(1, sizeOf(SHAPE))).finally(release);
      return [name, [...gradients[0]]];
    });
    return { backend: runtime.backend, gradients: Object.fromEntries(found) };
  },
  async networkGradients(backend, oracle, stages) {
    const platform = await browserPlatform({ modelsUrl, backend });
    return {
      ...(await modelGradients('pocket', platform, oracle, stages)),
      rivagan: await rivaGanGradient(platform),
    };
  },
});
