import type { InferenceSession, Tensor } from 'onnxruntime-common';
import type { Network, NetworkSpec, Port, Vector } from '../../../core/host/runtime.ts';
import { portFor, runSession, sessionQueue } from '../../host-runtime.ts';
import type { PortBuffers } from './port-buffers.ts';
import { isOnGpu } from './vectors.ts';

export interface Sessions {
  main: InferenceSession;
  /** Runs the spec's prelude, if it has one. */
  prelude?: InferenceSession;
  /** Whether `main` records its commands at the first run of each batch size, and then replays them. */
  captured: boolean;
}

/** What a prelude gave for one size of batch. */
interface PreludeResult {
  from: readonly Vector[];
  values: Record<string, Tensor>;
}

/** A vector on the GPU is never written twice, so the same handle means the same values. */
function areSame(first: readonly Vector[], second: readonly Vector[]): boolean {
  return first.every((vector, index) => vector === second[index] && isOnGpu(vector));
}

/** A network that runs in a loop, and whose inputs and outputs stay on the GPU. */
export function residentNetwork(
  { main, prelude, captured }: Sessions,
  buffers: PortBuffers,
  spec: NetworkSpec,
): Network {
  const preludeResults = new Map<number, PreludeResult>();
  const isSteady = ({ name }: Port): boolean => spec.prelude?.inputNames.includes(name) ?? false;
  const steady = spec.inputs.filter(isSteady);
  const changing = spec.inputs.filter((port) => !isSteady(port));

  return {
    async run(inputs, parts) {
      const valuesOf = (port: Port): readonly Vector[] => inputs[spec.inputs.indexOf(port)];
      // Without capture some nodes run on the CPU, so values that start there, like the timestep, stay there.
      const feed = (ports: Port[]): Record<string, Tensor> =>
        Object.fromEntries(
          ports.map((port) => [
            port.name,
            buffers.write(portFor(spec, port, parts), valuesOf(port), { keepOnHost: !captured }),
          ]),
        );

      const from = steady.flatMap(valuesOf);
      const earlier = preludeResults.get(parts);
      if (prelude && !(earlier && areSame(from, earlier.from))) {
        // A captured graph reads the buffers of the first run, so later runs write into those.
        const fetches =
          earlier?.values ?? Object.fromEntries(prelude.outputNames.map((name) => [name, null]));
        const values = await runSession(prelude, spec.name, feed(steady), fetches);
        preludeResults.set(parts, { from, values: earlier?.values ?? values });
      }

      const output = portFor(spec, spec.output, parts);
      await runSession(
        main,
        spec.name,
        { ...feed(changing), ...preludeResults.get(parts)?.values },
        { [output.name]: buffers.tensorOf(output) },
        { extra: { gpu_graph_id: String(spec.openBatch ? parts : 0) } },
      );
      return buffers.read(output, parts);
    },
    async release() {
      await sessionQueue.add(() => main.release());
      // These are freed through their session's allocator, so they must go before it does.
      for (const { values } of preludeResults.values())
        for (const tensor of Object.values(values)) tensor.dispose();
      await sessionQueue.add(async () => prelude?.release());
      buffers.release();
    },
  };
}
