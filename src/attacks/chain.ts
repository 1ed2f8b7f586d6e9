import { withAlias } from '../core/aliases.ts';
import { InputError, withErrorContext } from '../core/errors.ts';
import type { Platform } from '../core/host/platform.ts';
import { LIMITS } from '../core/limits.ts';
import { sum } from '../core/math/numbers.ts';
import type { Clip } from '../core/media/clip.ts';
import { framesOf, isClip, mapFrames, type Media, type MediaKind } from '../core/media/media.ts';
import { flatten } from '../core/media/transparency.ts';
import { isSameSize } from '../core/pixels/fit.ts';
import { mapSeries } from '../core/queue.ts';
import { type Random, randomFor, type SampleSeed } from '../core/random/random.ts';
import { resolveSettings, type Settings } from '../core/settings/method.ts';
import { anyObject, list, pathTo, validate } from '../core/settings/schema.ts';
import type { HelperNetworks } from '../networks/helpers/helper-networks.ts';
import type { AttackContext, AttackMethod, AttackResources } from './attack.ts';
import { attacks } from './registry.ts';
import { withResourceAliases } from './released-names.ts';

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
export type AttackHost = (Platform | Pick<Platform, 'kernels'>) & {
  resources?: Partial<AttackResources>;
  /** @deprecated Use `resources`. */
  studio?: Partial<AttackResources>;
};

function contextOf(random: Random, host: AttackHost): AttackContext {
  return {
    random,
    kernels: host.kernels,
    get platform() {
      if ('codecs' in host) return host;
      throw new InputError('it needs codecs. Pass a platform.');
    },
    get resources() {
      const given = host.resources ?? host.studio;
      if (given) return withResourceAliases(given);
      throw new InputError('it needs a model. Use it in a run or a pipeline.');
    },
    get studio() {
      return this.resources;
    },
  };
}

/** A plugin's attack may give each frame another size. */
function checkOneSize(name: string, media: Media): void {
  const [first, ...others] = framesOf(media);
  if (others.every((frame) => isSameSize(frame, first))) return;
  throw new InputError(
    `${name} gave the frames of a clip different sizes. Have it return one size for all of them.`,
  );
}

/** Applies each step in order. The result is the same kind of media as the input. */
export async function applyChain<M extends Media>(
  media: M,
  chain: Chain,
  seed: SampleSeed,
  host: AttackHost,
): Promise<M> {
  let result: Media = flatten(media);
  for (const [index, { name, ...settings }] of chain.entries()) {
    const method: AttackMethod = attacks.get(name);
    const given: Media = result;
    checkMediaKind(method, isClip(given) ? 'video' : 'image');
    const values = validate(method.parameters, settings, name);
    const contextAt = (frame: number): AttackContext =>
      contextOf(
        randomFor(seed, `attack ${index} ${name}${frame > 0 ? ` frame ${frame}` : ''}`),
        host,
      );
    result = await withErrorContext(name, async () =>
      method.media === 'video'
        ? method.apply(given as Clip, values, contextAt(0))
        : mapFrames(given, (frame, place) => method.apply(frame, values, contextAt(place))),
    );
    checkOneSize(name, result);
  }
  return result as M;
}

export function someStep(
  chain: Chain,
  trait: 'storesOutput' | 'learns' | 'forges' | 'usesCover' | 'mayOvershoot' | 'showsCost',
): boolean {
  return chain.some(({ name }) => withAlias(attacks.get(name), 'storesOutput', 'costly')[trait]);
}

/** Whether results give what these steps cost in quality, without being asked. */
export function measuresCost(steps: Chain): boolean {
  return (['showsCost', 'mayOvershoot', 'usesCover'] as const).some((trait) =>
    someStep(steps, trait),
  );
}

/** What each step assumes of the attacker, and how it departs from its paper. */
export function notesOf(chain: Chain): string[] {
  return chain.flatMap((step) => {
    const method = attacks.get(step.name);
    return method.notes?.(step).map((note) => `${step.name}: ${note}`) ?? [];
  });
}

/** What the chain's attacker learned, such as the accuracy of a surrogate detector. */
export async function statisticsOf(
  chain: Chain,
  resources: AttackResources,
): Promise<Record<string, number>> {
  const found = await mapSeries(chain, (step) =>
    withErrorContext(step.name, async () => attacks.get(step.name).statistics?.(step, resources)),
  );
  return Object.assign({}, ...found) as Record<string, number>;
}

/** The work of a chain's networks on one picture, in passes of a denoiser. A chain that states none counts as one inversion, which is a guess. */
export function passesOf(chain: Chain, inversion: { steps: number; passes: number }): number {
  const stated = chain.flatMap(
    (step) => attacks.get(step.name).passes?.(step, inversion.steps) ?? [],
  );
  if (stated.length > 0) return sum(stated);
  return someStep(chain, 'storesOutput') && !someStep(chain, 'learns') ? inversion.passes : 0;
}

/** The encoders and networks that a chain will run on this platform. */
export async function toolsOf(chain: Chain, helpers: HelperNetworks): Promise<string[]> {
  const names = await mapSeries(chain, ({ name, ...settings }) => {
    const method = attacks.get(name);
    return withErrorContext(name, () =>
      method.toolOf?.(validate(method.parameters, settings, name), helpers),
    );
  });
  return names.filter((name) => name !== undefined);
}

/** Everything about a chain that decides its output, for the key of a stored result. */
export function chainIdentity(chain: Chain): unknown {
  return chain.map((step) => {
    const { version = 1, hashFiles } = attacks.get(step.name);
    const files = hashFiles?.(step);
    return [version, step, ...(files ? [files] : [])];
  });
}
