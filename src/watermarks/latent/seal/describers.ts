import type { Platform } from '../../../core/host/platform.ts';
import { weightedSum } from '../../../core/math/tensor.ts';
import { toPlanes } from '../../../core/media/image.ts';
import { resize } from '../../../core/pixels/resize.ts';
import { lazy } from '../../../core/queue.ts';
import { randomFor } from '../../../core/random/random.ts';
import { DEFAULT_MODEL } from '../../../diffusion/catalogue.ts';
import { bindPart, fixedSize, openPart } from '../../../networks/part.ts';
import type { Describer } from '../../watermark.ts';

/** A caption as the sum of one random vector for each word, so that shared words mean a small angle. */
export function wordVector(caption: string): Float32Array {
  const words = caption
    .normalize('NFKC')
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu) ?? [caption];
  return weightedSum(
    [...new Set(words)].map((word) => [
      1,
      randomFor({ seed: 0, sample: 0 }, `word ${word}`).normals(64),
    ]),
  );
}

/** A small network that knows the pocket model's 32 scenes, and nothing else. */
export async function pocketDescriber(platform: Platform): Promise<Describer> {
  const part = await openPart(platform.bundled(DEFAULT_MODEL), 'seal/model.onnx');
  const side = fixedSize(part.inputs[0], -1) ?? 0;
  const network = lazy(async () =>
    bindPart(part, { shapes: [[1, 3, side, side]], outputs: [] })(await platform.runtime()),
  );
  return {
    identity: part.identity,
    async describe(image) {
      const planes = toPlanes(
        resize(image, { width: side, height: side }, 'bilinear', platform.kernels),
      );
      const [vector] = await (await network()).run([[planes]], 1);
      return (await platform.runtime()).download(vector);
    },
  };
}
