import { withErrorContext, InputError } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import { type Clip, isClip, mapFrames, type Media, type MediaKind } from '../core/media.ts';
import { resolveSettings, type Settings } from '../core/method.ts';
import type { Platform } from '../core/platform.ts';
import { mapSeries } from '../core/queue.ts';
import { type Random, randomFor, type SampleSeed } from '../core/random/random.ts';
import { anyObject, list, pathTo, validate } from '../core/schema.ts';
import type { Toolbox } from '../diffusion/helpers/toolbox.ts';
import type { AttackContext, AttackMethod, Studio } from './attack.ts';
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
    const method = withErrorContext(pathTo(place, 'name'), () => attacks.get(name));
    return { name: method.name, ...resolveSettings(method, given, place) };
  });
}

export function checkMediaKind({ name, media }: AttackMethod, kind: MediaKind): void {
  if (media === undefined || media === kind) return;
  throw new InputError(
    media === 'video'
      ? `${name} works on clips, not on single images. Use a video model or file, or another attack.`
      : `${name} works on single images, not on clips. Use an image model or file, or another attack.`,
  );
}

/** A platform, or for attacks on pixels alone just its kernels. */
export type Means = (Platform | Pick<Platform, 'kernels'>) & { studio?: Studio };

function contextOf(random: Random, means: Means): AttackContext {
  return {
    random,
    kernels: means.kernels,
    get platform() {
      if ('codecs' in means) return means;
      throw new InputError('it needs codecs. Pass a platform.');
    },
    get studio() {
      if (means.studio) return means.studio;
      throw new InputError('it needs a model. Use it in a run or a pipeline.');
    },
  };
}

/** An image stays an image, and a clip a clip. */
export async function applyChain<M extends Media>(
  media: M,
  chain: Chain,
  seed: SampleSeed,
  means: Means,
): Promise<M> {
  let result: Media = media;
  for (const [index, { name, ...settings }] of chain.entries()) {
    const [method, given]: [AttackMethod, Media] = [attacks.get(name), result];
    checkMediaKind(method, isClip(given) ? 'video' : 'image');
    const values = validate(method.parameters, settings, name);
    const contextAt = (frame: number): AttackContext =>
      contextOf(
        randomFor(seed, `attack ${index} ${name}${frame > 0 ? ` frame ${frame}` : ''}`),
        means,
      );
    result = await withErrorContext(name, async () =>
      method.media === 'video'
        ? method.apply(given as Clip, values, contextAt(0))
        : mapFrames(given, (frame, place) => method.apply(frame, values, contextAt(place))),
    );
  }
  return result as M;
}

export function someStep(chain: Chain, trait: 'costly' | 'learns' | 'forges'): boolean {
  return chain.some(({ name }) => attacks.get(name)[trait]);
}

/** The encoders and networks that a chain will run on this platform. */
export async function toolsOf(chain: Chain, tools: Toolbox): Promise<string[]> {
  const names = await mapSeries(chain, ({ name, ...settings }) => {
    const method = attacks.get(name);
    return withErrorContext(name, () =>
      method.toolOf?.(validate(method.parameters, settings, name), tools),
    );
  });
  return names.filter((name) => name !== undefined);
}

/** Everything about a chain that decides its output, for the key of a stored result. */
export function chainIdentity(chain: Chain): unknown {
  return chain.map((step) => [attacks.get(step.name).version ?? 1, step]);
}
