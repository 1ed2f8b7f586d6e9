import type { Platform } from '../../src/core/host/platform.ts';
import { sizeOf } from '../../src/core/math/tensor.ts';
import { Random } from '../../src/core/random/random.ts';
import { Networks } from '../../src/diffusion/networks.ts';
import { openModel } from '../../src/diffusion/open-model.ts';
import { describePrecision } from '../../src/networks/precision.ts';

export interface Denoised {
  values: number[];
  precision: string;
}

/** One pass of the text encoder and the denoiser at 64×64, which is small enough for a software GPU. */
export async function denoiseOnce(platform: Platform, name: string): Promise<Denoised> {
  const runtime = { ...(await platform.runtime()), batch: 1 };
  const model = await openModel(name, platform);
  const networks = new Networks(model, runtime, { width: 64, height: 64 });
  const [conditioning] = await networks.condition(['a lighthouse']);
  const latent = new Random(1).normals(sizeOf(networks.latentShape));
  const [output] = await networks.denoise([{ latent, conditioning }], 481, 1);
  const values = [...(await networks.read(output))];
  await networks.release();
  return { values, precision: describePrecision(Object.entries(model.parts), runtime) };
}
