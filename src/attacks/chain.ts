import { at } from '../core/errors.ts';
import type { RgbImage } from '../core/image.ts';
import { LIMITS } from '../core/limits.ts';
import { resolveSettings, type Settings } from '../core/method.ts';
import type { PixelKernels } from '../core/pixels/kernels.ts';
import { randomFor, type SampleSeed } from '../core/random/random.ts';
import { anyObject, list, pathTo, validate } from '../core/schema.ts';
import { attacks } from './registry.ts';

/** An attack's name beside its settings. */
export type AttackStep = { name: string } & Settings;

/** Attacks that apply one after another. */
export type Chain = AttackStep[];

/** Checks a chain as a user wrote it, and fills in defaults. */
export function parseChain(value: unknown, path = 'chain'): Chain {
  const steps = validate(list(anyObject, 0, LIMITS.chainLength), value, path);
  return steps.map(({ name, ...given }, index) => {
    const place = pathTo(path, index);
    const method = at(pathTo(place, 'name'), () => attacks.get(name));
    return { name: method.name, ...resolveSettings(method, given, place) };
  });
}

export async function applyChain(
  image: RgbImage,
  chain: Chain,
  seed: SampleSeed,
  kernels: PixelKernels,
): Promise<RgbImage> {
  let result = image;
  for (const [index, { name, ...settings }] of chain.entries()) {
    const method = attacks.get(name);
    const values = validate(method.parameters, settings, name);
    const random = randomFor(seed, `attack ${index} ${name}`);
    result = await at(name, () => method.apply(result, values, { random, kernels }));
  }
  return result;
}

/** Everything about a chain that decides its output, for the key of a stored result. */
export function chainIdentity(chain: Chain): unknown {
  return chain.map((step) => [attacks.get(step.name).version ?? 1, step]);
}
