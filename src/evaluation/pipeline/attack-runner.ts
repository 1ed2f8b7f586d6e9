import type { AttackResources } from '../../attacks/attack.ts';
import { attackerWeights, requireModel } from '../../attacks/attacker-weights.ts';
import { applyChain, chainIdentity, someStep, statisticsOf } from '../../attacks/chain.ts';
import { wasWrongInFirefox } from '../../attacks/compression/firefox-jpeg.ts';
import { withResourceAliases } from '../../attacks/released-names.ts';
import { InputError } from '../../core/errors.ts';
import { type Media, posterOf } from '../../core/media/media.ts';
import { DEFAULT_MODEL } from '../../diffusion/catalogue.ts';
import { mediaKindOf } from '../../diffusion/model.ts';
import { type NetworkPool, noPool } from '../../networks/network-pool.ts';
import type { Part } from '../../networks/part.ts';
import type { Condition, Plan } from '../experiment/plan.ts';
import { defaultSettingsOf } from '../experiment/planner.ts';
import { learnedIdentity } from './attacker-pictures.ts';
import { AveragedPatterns } from './averaging.ts';
import { type Generator, requiredNetworks } from './generator.ts';
import { takeNetworks } from './model-networks.ts';
import { lazyPicture, type Picture } from './picture.ts';
import { type Scheme, unmarkedPicture } from './scheme.ts';
import type { Sample, Source } from './source.ts';
import { type StageCache, stageKey } from './stage-cache.ts';
import { Surrogates } from './surrogates.ts';

type AttackModel = Awaited<ReturnType<AttackResources['model']>>;

export interface AttackExtras extends Pick<AttackResources, 'onStep'> {
  /** The picture that a forgery marks, in place of the next sample's. */
  cover?: Picture;
}

/** Applies attacks to pictures, and gives them the models and the pictures that they need. */
export class AttackRunner {
  readonly #plan: Plan;
  readonly #source: Source;
  readonly #cache: StageCache;
  readonly #generator?: Generator;
  readonly #ownNetworks: readonly Part[];
  readonly #pool: NetworkPool;
  readonly #patterns: AveragedPatterns;
  readonly #surrogates: Surrogates;
  #otherModels = new Map<string, AttackModel>();

  constructor(plan: Plan, source: Source, cache: StageCache, generator?: Generator, pool = noPool) {
    this.#pool = pool;
    this.#plan = plan;
    this.#source = source;
    this.#cache = cache;
    this.#generator = generator;
    this.#ownNetworks = Object.values(generator?.modelContext.model.parts ?? {});
    this.#patterns = new AveragedPatterns(source, cache, this.#ownNetworks);
    this.#surrogates = new Surrogates(source, cache, this.#ownNetworks, plan.helpers);
  }

  /** A runner for another seed, which shares the models that this one loads. */
  withSource(source: Source): AttackRunner {
    const other = new AttackRunner(this.#plan, source, this.#cache, this.#generator, this.#pool);
    other.#otherModels = this.#otherModels;
    return other;
  }

  /** The image model of this name, or else the run's own. A video run uses the pocket model. */
  async #model(name?: string): Promise<AttackModel> {
    const { experiment, helpers } = this.#plan;
    const own = this.#generator;
    if (name === undefined && own && mediaKindOf(own.modelContext.model) === 'image')
      return { ...own.modelContext, networks: requiredNetworks(own) };
    const wanted = name ?? (own ? DEFAULT_MODEL : experiment.model);
    if (!this.#otherModels.has(wanted)) {
      const other = requireModel(await attackerWeights(wanted, helpers));
      if (mediaKindOf(other) === 'video')
        throw new InputError(`${wanted} makes video. Name an image model.`);
      const { generation, detection } = defaultSettingsOf(other);
      const inversion = { ...detection, fit: experiment.detection.fit };
      const runtime = await helpers.platform.runtime();
      const networks = await takeNetworks(
        this.#pool,
        `attack on ${wanted}`,
        other,
        runtime,
        generation,
      );
      this.#otherModels.set(wanted, { networks, generation, inversion });
    }
    return this.#otherModels.get(wanted) as AttackModel;
  }

  /** The unmarked picture that a forger marks. It shares neither noise nor prompt with the sample. */
  coverFor(sample: Sample, scheme?: Scheme): Promise<Picture> {
    const next = this.#source.next(sample);
    return scheme ? unmarkedPicture(scheme, next) : next.unmarked();
  }

  #resources(sample: Sample, target?: Scheme): AttackResources {
    const { dataset, helpers } = this.#plan;
    return withResourceAliases({
      otherPrompt: dataset.prompts[(sample.index + 1) % dataset.prompts.length],
      helpers,
      tick: sample.tick,
      model: (name) => this.#model(name),
      unmarked:
        target && (async () => posterOf(await (await unmarkedPicture(target, sample)).media())),
      pattern:
        target && ((count, paired) => this.#patterns.patternFor(target, sample, count, paired)),
      surrogate: target && ((request) => this.#surrogates.surrogateFor(target, sample, request)),
    });
  }

  /** Everything in an attack's resources that can affect its output, for the stage key. */
  #identityOf({ otherPrompt }: AttackResources, sample: Sample, target?: Scheme): unknown {
    const { generation, detection: inversion, model } = this.#plan.experiment;
    return [
      [this.#generator?.modelContext.model.identity ?? model, generation],
      inversion.num_inference_steps,
      inversion.refinement_steps,
      otherPrompt,
      target && learnedIdentity(this.#source, target, sample),
      ...(inversion.fit ? [inversion.fit] : []),
    ];
  }

  /**
   * Names the attacked picture; the attack runs when its pixels are asked for. `scheme` is the
   * watermark that an attack may learn from. Only attacks that run a network store their pictures.
   */
  attack(
    picture: Picture,
    { chain, tool, networks = [] }: Pick<Condition, 'chain' | 'tool' | 'networks'>,
    sample: Sample,
    scheme?: Scheme,
    { cover, onStep }: AttackExtras = {},
  ): Picture {
    if (chain.length === 0) return picture;
    const storesOutput = someStep(chain, 'storesOutput');
    const target = someStep(chain, 'learns') ? scheme : undefined;
    const resources: AttackResources = {
      ...this.#resources(sample, target),
      cover: async () => posterOf(await (cover ?? (await this.coverFor(sample, scheme))).media()),
      onStep,
    };
    const covers = someStep(chain, 'usesCover')
      ? [cover?.key ?? this.#source.attackerIdentity(sample, '')]
      : [];
    const { platform } = this.#plan.helpers;
    const plainKey = stageKey('attack', [
      picture.key,
      chainIdentity(chain),
      tool,
      sample.seed,
      storesOutput && this.#identityOf(resources, sample, target),
      ...covers,
      ...(wasWrongInFirefox(chain, platform.host) ? ['subsampled chroma'] : []),
    ]);
    const used = [...this.#ownNetworks, ...networks];
    const key = storesOutput ? this.#cache.onDevice(plainKey, used) : plainKey;
    const make = (): Promise<Media> =>
      this.#cache.stopwatch.time('attacks', async () =>
        applyChain(await picture.media(), chain, sample.seed, { ...platform, resources }),
      );
    const recall = async (): Promise<Media> => (await this.#cache.picture(key, make)).media();
    // An attack that is watched must really take its steps.
    return lazyPicture(key, storesOutput && !onStep ? recall : make);
  }

  /** What the attacker learned of `scheme`, whether or not the attacked picture is stored. */
  statisticsOf(
    { chain }: Pick<Condition, 'chain'>,
    sample: Sample,
    scheme: Scheme,
  ): Promise<Record<string, number>> {
    return statisticsOf(chain, this.#resources(sample, scheme));
  }

  async release(): Promise<void> {
    for (const { networks } of this.#otherModels.values()) await this.#pool.giveBack(networks);
    this.#otherModels.clear();
  }
}
