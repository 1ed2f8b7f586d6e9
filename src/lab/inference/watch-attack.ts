import type { OptimisationStep } from '../../attacks/attack.ts';
import { type Chain, someStep } from '../../attacks/chain.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { posterOf } from '../../core/media/media.ts';
import type { OnProgress, Tick } from '../../core/progress.ts';
import { type Picture, pictureOf } from '../../evaluation/pipeline/picture.ts';
import type { Pipeline } from '../../evaluation/pipeline/pipeline.ts';
import { psnr } from '../../metrics/psnr.ts';
import type { Detection } from '../../watermarks/watermark.ts';
import { amplifiedDifference } from './difference.ts';

/** A gradient attack after one of its steps. */
export interface AttackFrame {
  /** 0 is the picture before the attack. */
  step: number;
  picture: Blob;
  /** Its difference from step 0, multiplied by `gain`. */
  perturbation: Blob;
  gain: number;
  psnr: number;
  /** What the victim's detector says. The attacker never sees this. */
  detection: Detection;
}

export interface WatchJob {
  chain: Chain;
  marked: Picture;
  /** What a forgery marks. Default: a picture that the model draws. */
  cover?: Picture;
  report: OnProgress;
  show(frame: AttackFrame): void;
}

export async function watchAttack(
  { source, attacks, schemes: [scheme], plan }: Pipeline,
  { chain, marked, report, show, ...given }: WatchJob,
  encode: (image: RgbImage, exact: boolean) => Promise<Blob>,
): Promise<void> {
  let share = 0;
  const tick: Tick = () => report(share);
  const sample = source.sample(0, tick);
  const cover = someStep(chain, 'usesCover')
    ? (given.cover ?? (await attacks.coverFor(sample)))
    : undefined;
  const original = posterOf(await (cover ?? marked).media());

  async function showStep(step: number, image: RgbImage): Promise<void> {
    const [detection] = await scheme.detect([pictureOf(image)], { tick, seed: sample.seed });
    const difference = amplifiedDifference(image, original);
    show({
      step,
      picture: await encode(image, true),
      perturbation: await encode(difference.image, false),
      gain: difference.gain,
      psnr: await psnr.measure(image, original, plan.helpers),
      detection,
    });
  }

  async function onStep({ step, steps, picture }: OptimisationStep): Promise<void> {
    await showStep(step, await picture());
    share = step / steps;
  }

  await showStep(0, original);
  await attacks.attack(marked, { chain }, sample, undefined, { cover, onStep }).media();
}
