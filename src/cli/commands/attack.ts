import type { Command } from 'commander';
import { attackerWeights } from '../../attacks/attacker-weights.ts';
import {
  applyChain,
  type Chain,
  notesOf,
  parseChain,
  passesOf,
  someStep,
  toolsOf,
} from '../../attacks/chain.ts';
import {
  checkModels,
  describeModelUse,
  usesOwnModel,
  weightsNamedBy,
} from '../../attacks/model-use.ts';
import { attacks } from '../../attacks/registry.ts';
import { InputError, withErrorContext } from '../../core/errors.ts';
import { parseUserJson } from '../../core/formats/documents.ts';
import type { Platform } from '../../core/host/platform.ts';
import { framesOf, isClip, posterOf } from '../../core/media/media.ts';
import { flatten } from '../../core/media/transparency.ts';
import { readMetadata } from '../../core/metadata/read.ts';
import { tickFor } from '../../core/progress.ts';
import { mapSeries } from '../../core/queue.ts';
import { seed, validate } from '../../core/settings/schema.ts';
import { parseDataset } from '../../datasets/spec.ts';
import { isAutoencoder } from '../../diffusion/autoencoder.ts';
import { BUNDLED, DEFAULT_MODEL } from '../../diffusion/catalogue.ts';
import {
  defaultQuality,
  type Experiment,
  EXPERIMENT_VERSION,
} from '../../evaluation/experiment/experiment.ts';
import type { Plan } from '../../evaluation/experiment/plan.ts';
import { planExperiment } from '../../evaluation/experiment/planner.ts';
import { type Picture, pictureOf } from '../../evaluation/pipeline/picture.ts';
import { openPipeline, type Pipeline } from '../../evaluation/pipeline/pipeline.ts';
import { stillImage } from '../../evaluation/pipeline/pixel-scheme.ts';
import { noStore } from '../../evaluation/pipeline/stores.ts';
import { parseSessionSettings } from '../../evaluation/session/session-settings.ts';
import { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import { methodList } from '../help.ts';
import { numeric, print, progressLine, readJsonFile, tell } from '../io.ts';
import { mediaWriter, outputFormatOf, readMedia, readPictureFile } from '../media.ts';
import { attackedMetadata, transparencyNotes } from '../picture-notes.ts';
import {
  commandPlatform,
  type MachineOptions,
  networkOption,
  vaeOption,
  withMachineOptions,
} from '../platform.ts';
import { withPluginOptions } from '../plugins.ts';

interface AttackOptions extends MachineOptions {
  seed: number;
  model: string;
  vae?: string;
  cover?: string;
  network: Record<string, string>;
}

async function readChain(text: string): Promise<Chain> {
  if (!/^\s*[[{]/.test(text)) return readJsonFile(text, parseChain);
  return parseChain(withErrorContext('chain', () => parseUserJson(text)));
}

async function readCover(
  chain: Chain,
  path: string | undefined,
  platform: Platform,
): Promise<Picture | undefined> {
  if (path === undefined) return undefined;
  if (!someStep(chain, 'usesCover'))
    throw new InputError('--cover is for ImprintForgery and LatentForgery. Leave it out.');
  const media = await readMedia(path, platform);
  for (const note of transparencyNotes(path, media)) tell(`Note: ${note}`);
  return pictureOf(withErrorContext(path, () => stillImage(flatten(media))));
}

/** An autoencoder cannot be a pipeline's model, so each step that names none gets it as its own. */
async function chooseModels(
  chain: Chain,
  model: string,
  helpers: HelperNetworks,
): Promise<{ chain: Chain; model: string }> {
  const isPlain = BUNDLED.includes(model) || !chain.some(usesOwnModel);
  if (isPlain || !isAutoencoder(await attackerWeights(model, helpers))) return { chain, model };
  const named = chain.map((step) => (usesOwnModel(step) ? { ...step, model } : step));
  return { chain: named, model: DEFAULT_MODEL };
}

/** A pipeline with no watermark. Attacks take their prompts and covers from the default dataset. */
async function openAttacker(settings: object, platform: Platform): Promise<Pipeline> {
  const experiment: Experiment = {
    version: EXPERIMENT_VERSION,
    ...parseSessionSettings(settings),
    dataset: parseDataset(),
    watermarks: [],
    attacks: {},
    metrics: [],
    quality: defaultQuality(),
  };
  const pipeline = await openPipeline(
    await planExperiment(experiment, platform),
    platform,
    noStore,
  );
  for (const note of pipeline.environment.model_notes ?? []) tell(`Note: ${note}`);
  return pipeline;
}

/** Lets each step refuse its model, and gives what the user must know of the rest. */
async function checkAndDescribe(
  chain: Chain,
  plan: Plan,
  helpers: HelperNetworks,
): Promise<string[]> {
  await checkModels(chain, plan.model, helpers);
  const named = await mapSeries(weightsNamedBy(chain), (name) => attackerWeights(name, helpers));
  const autoencoders = named.filter(isAutoencoder).map(({ name }) => name);
  const own = {
    model: plan.model?.name ?? plan.experiment.model,
    size: plan.experiment.generation,
  };
  return [...describeModelUse(chain, own, autoencoders), ...notesOf(chain)];
}

async function attack(
  chainText: string,
  input: string,
  output: string,
  options: AttackOptions,
): Promise<void> {
  const platform = commandPlatform(options);
  const helpers = new HelperNetworks(platform, options.network);
  const { chain, model } = await chooseModels(await readChain(chainText), options.model, helpers);
  const at = { seed: validate(seed('Seed.'), options.seed, '--seed'), sample: 0 };
  const given = await readMedia(input, platform);
  const original = flatten(given);
  const cover = await readCover(chain, options.cover, platform);
  const copy = isClip(original)
    ? undefined
    : attackedMetadata(readMetadata(await readPictureFile(input)), outputFormatOf(output));
  const write = mediaWriter(output, copy ? 'image' : 'video', platform, copy?.metadata);
  const tools = await toolsOf(chain, helpers);
  const settings = { model, vae: options.vae, networks: options.network, seed: at.seed };
  const pipeline = someStep(chain, 'storesOutput')
    ? await openAttacker(settings, platform)
    : undefined;
  const notes = pipeline ? await checkAndDescribe(chain, pipeline.plan, helpers) : [];
  notes.push(...transparencyNotes(input, given), ...(copy?.notes ?? []));
  if (!cover && someStep(chain, 'usesCover'))
    notes.push('The model draws the cover. Give --cover to forge a picture of your own.');
  for (const note of notes) tell(`Note: ${note}`);
  const steps = pipeline?.plan.experiment.detection.num_inference_steps ?? 1;
  const passes = passesOf(chain, { steps, passes: steps }) * framesOf(original).length || 1;
  const show = progressLine();
  const attacked = pipeline?.attacks.attack(
    pictureOf(original),
    { chain },
    pipeline.source.sample(
      0,
      tickFor(passes, (share) => show(share, 'of the attack')),
    ),
    undefined,
    { cover },
  );
  const media = await (attacked?.media() ?? applyChain(original, chain, at, platform));
  await write(media);
  const { width, height } = posterOf(media);
  const clip = isClip(media) && { frames: media.frames.length, fps: media.fps };
  print({
    file: output,
    width,
    height,
    ...clip,
    chain,
    seed: at.seed,
    ...(tools.length > 0 && { tools }),
    ...(notes.length > 0 && { notes }),
  });
}

export function addAttackCommand(program: Command): void {
  withPluginOptions(withMachineOptions(program.command('attack')))
    .description('apply a chain of attacks to an image or a clip')
    .argument(
      '<chain>',
      'JSON such as \'[{"name":"JPEGCompression","quality":75}]\', or a file of it',
    )
    .argument('<in>', 'the image or clip')
    .argument('<out>', 'a .png, .webp or .jpg file; for a clip .mp4, .webm or .gif')
    .option('--seed <N>', 'seed of random attacks', numeric('--seed'), 0)
    .option('--model <M>', 'the model or autoencoder of attacks that need one', DEFAULT_MODEL)
    .addOption(vaeOption())
    .option(
      '--cover <FILE>',
      'the picture that a forgery marks like <in> (default: the model draws one)',
    )
    .addOption(networkOption())
    .addHelpText('after', () => methodList('Attacks', attacks.all()))
    .action(attack);
}
