import { formatList, formatPercent, formatValue } from '../../core/formats/display.ts';
import type { Report } from '../../evaluation/report/report.ts';
import type { Detection } from '../../watermarks/watermark.ts';
import type { Draft } from '../setup/form.ts';
import { type Attacked, describeDamage, moveOf } from './damage.ts';

/** What the learner has done so far, from the live controls. */
export interface Attempt {
  found?: Attacked & {
    algorithm: string;
    detection: Detection;
    known?: { is_watermarked: boolean };
  };
  /** Whether the menu of watermarks is hidden, as it is in the plain view. */
  isPlain?: boolean;
  report?: Report;
  /** At the learner's threshold, and the best true positive rate within 5% false alarms. */
  rates?: { tpr: number; fpr: number; best: number };
}

export interface LessonOutcome {
  passed: boolean;
  text: string;
}

export interface Lesson {
  id: string;
  title: string;
  text: string;
  task: string;
  /**
   * The controls that it drives: Inspect with this watermark, the threshold slider, or the lab with
   * these settings and the id of a recorded run of them.
   */
  view:
    | { inspect: string; photograph?: string }
    | 'threshold'
    | { lab: Partial<Draft>; recorded: string; recordedSamples?: number };
  choices?: string[];
  check(attempt: Attempt, choice?: string): LessonOutcome;
}

const notYet = (text: string): LessonOutcome => ({ passed: false, text });
const UNFINISHED = notYet('Press Run evaluation, and wait until the run has finished.');
const NO_VERDICT = notYet('Wait for the verdict of the detector, then check again.');

/** Why the learner has not yet removed the mark from a picture that still looks fine, if they have not. */
function notRemoved(found: NonNullable<Attempt['found']>, hint: string): LessonOutcome | undefined {
  const damage = describeDamage(found);
  const { is_watermarked, score } = found.detection;
  if (!is_watermarked)
    return damage ? notYet(`The picture is ruined; find a gentler attack. ${damage}`) : undefined;
  const advice = damage ? 'The picture is ruined already, so try another attack.' : hint;
  return notYet(`Still detected, with a score of ${formatValue(score)}. ${advice}`);
}

const otherWatermark = (title: string): LessonOutcome =>
  notYet(`This task is about ${title}. Choose it again under "Watermark and key".`);

const RADII = [3, 10, 24];

export const LESSONS: Lesson[] = [
  {
    id: 'hiding',
    title: 'Where the watermark hides',
    text: 'A diffusion model turns random noise into a picture. Tree-Ring changes that noise before the drawing starts. To detect it, the model is run backwards until the noise reappears.',
    task: 'Look for the rings in the tiles below. Where can you see them?',
    view: { inspect: 'TR' },
    choices: ['In the picture', 'In the noise, as it is shown', "In the noise's spectrum"],
    check({ found }, choice) {
      if (!found) return NO_VERDICT;
      if (found.algorithm !== 'TR') return otherWatermark('Tree-Ring');
      if (choice !== "In the noise's spectrum")
        return notYet('Look again. Which tiles have rings, and what do their captions say?');
      if (!found.detection.is_watermarked)
        return notYet('Your attack has wiped out the rings. Move its slider back, and look again.');
      return {
        passed: true,
        text: `Yes. The picture and the noise look ordinary, yet the recovered spectrum matches the key with a score of ${formatValue(found.detection.score)}.`,
      };
    },
  },
  {
    id: 'thresholds',
    title: 'Thresholds, false alarms and ROC',
    text: 'A detector gives a score, and a threshold turns it into a verdict. Lower the threshold and you catch more marked pictures, but accuse more unmarked ones. The ROC curve shows every such trade.',
    task: 'Move the threshold until you catch as many marked pictures as you can, with at most 5% false alarms.',
    view: 'threshold',
    check({ rates }) {
      if (!rates) return notYet('Move the slider first.');
      if (rates.fpr > 0.05)
        return notYet(
          `${formatPercent(rates.fpr)} of the unmarked pictures are accused. Raise the threshold.`,
        );
      if (rates.tpr < rates.best - 0.05)
        return notYet(
          'The false alarms are within the limit, but you can catch more. Lower the threshold.',
        );
      return {
        passed: true,
        text: `Yes: ${formatPercent(rates.tpr)} caught at ${formatPercent(rates.fpr)} false alarms. A detection rate means nothing without the second number.`,
      };
    },
  },
  {
    id: 'breaking',
    title: 'Breaking a watermark',
    text: 'Gaussian Shading hides a bit in every noise value, and needs each to stay in its place. Some attacks ruin the picture and leave the mark. Others do the opposite.',
    task: 'Choose an attack and drag its slider. Find one that gives "Not detected" while the picture still looks fine.',
    view: { inspect: 'GS' },
    check({ found, isPlain }) {
      if (!found) return NO_VERDICT;
      if (found.algorithm !== 'GS') return otherWatermark('Gaussian Shading');
      if (found.strength === undefined) return notYet('Choose an attack and move its slider.');
      const move = moveOf(found);
      const unmet = notRemoved(
        found,
        move ? `Try a larger ${move}.` : 'Try an attack that moves pixels.',
      );
      if (unmet) return unmet;
      const reason = move
        ? `A small ${move} is enough, because the bits land on the wrong places.`
        : 'Nothing moved, but this attack changed the picture enough that the noise cannot be recovered.';
      const further =
        found.attack === 'Rotation' && !isPlain
          ? ' Try the same on GaussMarker, which searches for the turn.'
          : '';
      return { passed: true, text: `Broken. ${reason}${further}` };
    },
  },
  {
    id: 'quality',
    title: 'Quality against robustness',
    text: 'Wider rings hold more evidence, but replace more of the noise. PSNR says how close the marked picture stays to the unmarked one.',
    task: 'Guess from the recorded pictures which radius changes the picture least. Then press Run evaluation to test your answer.',
    view: {
      lab: {
        samples: 6,
        watermarks: RADII.map((w_radius) => ({
          algorithm_name: 'TR',
          label: `Radius ${w_radius}`,
          w_radius,
        })),
        attacks: [{ chain: [{ name: 'GaussianNoise', sigma: 80 }] }],
        metrics: ['PSNR'],
      },
      recorded: 'example-quality',
    },
    choices: RADII.map((radius) => `Radius ${radius}`),
    check({ report }, choice) {
      if (!report) return UNFINISHED;
      const psnrs = report.quality.filter(
        ({ metric, marked }) => metric === 'PSNR' && marked !== null,
      );
      const own = psnrs.find(({ watermark }) => watermark === choice)?.marked;
      if (typeof own !== 'number')
        return notYet('Choose an answer that has a PSNR in your results.');
      const measured = `${choice} has a PSNR of ${formatValue(own)} dB`;
      if (psnrs.length < 2)
        return notYet('Your run has only one radius. Press Reset, and run it again.');
      if (psnrs.some(({ marked }) => Number(marked) > own))
        return notYet(`${measured}. Another is higher, and so changes the picture less.`);
      return {
        passed: true,
        text: `Yes: ${measured}, the highest. Now compare its scores with the others: the gentlest mark leaves the least evidence.`,
      };
    },
  },
  {
    id: 'forging',
    title: 'Stealing and forging',
    text: 'A forger wants their own picture to carry your mark. Without the key, they can invert one of your pictures and draw another from its noise. SEAL tries to prevent that, by tying its mark to what the picture shows.',
    task: 'Which watermarks accept the forged pictures? Choose a number under Forged to see them, then press Run evaluation to test your answer.',
    view: {
      lab: {
        samples: 8,
        watermarks: [{ algorithm_name: 'GS' }, { algorithm_name: 'SEAL' }],
        attacks: [{ label: 'Forged', chain: [{ name: 'RepromptForgery' }] }],
        metrics: [],
      },
      recorded: 'example-forging',
      recordedSamples: 40,
    },
    choices: ['GS', 'SEAL', 'Both', 'Neither'],
    check({ report }, choice) {
      if (!report) return UNFINISHED;
      const forged = report.results.filter(({ forgery }) => forgery);
      if (forged.map(({ watermark }) => watermark).join() !== 'GS,SEAL')
        return notYet('This lesson needs GS, SEAL and one forgery. Press Reset, and run it again.');
      const fooled = forged.filter(({ tpr }) => tpr >= 0.5);
      const shares = formatList(
        forged.map((each) => `${each.watermark} accepted ${formatPercent(each.tpr)}`),
      );
      if (choice !== ['Neither', fooled.at(0)?.watermark, 'Both'][fooled.length])
        return notYet(`Look again: ${shares}.`);
      return {
        passed: true,
        text: `Yes: ${shares}. What makes a mark survive a change of picture also lets it be stolen, so a detection alone does not prove who made a picture.`,
      };
    },
  },
  {
    id: 'photographs',
    title: 'Marking a real photograph',
    text: 'A pixel watermark changes a finished picture so faintly that you must amplify the difference to see it. Stable Diffusion marks its pictures with this one, DWT-DCT. Most websites save what you upload as a JPEG of quality 70 to 85.',
    task: 'Drag the slider to lower the JPEG quality until the mark is no longer detected. Can you see what the attack changed?',
    view: { inspect: 'DwtDct' },
    check({ found, isPlain }) {
      if (!found) return NO_VERDICT;
      if (found.algorithm !== 'DwtDct') return otherWatermark('DWT-DCT');
      if (found.strength === undefined) return notYet('Move the slider of the attack.');
      const unmet = notRemoved(found, 'Attack harder.');
      if (unmet) return unmet;
      if (found.attack !== 'JPEGCompression')
        return notYet(
          'That removes the mark too. Now choose JPEG, which is what websites do to a picture.',
        );
      const further = isPlain ? '' : ' Try the same attack on DWT-DCT-SVD and RivaGAN.';
      return {
        passed: true,
        text: `Gone. Saving as a JPEG of quality ${found.strength} removed the mark, so "not detected" never shows that a picture is real.${further}`,
      };
    },
  },
  {
    id: 'framing',
    title: 'Forging a public mark',
    text: 'Stable Diffusion 1 writes the same message into every picture: StableDiffusionV1. Both the method and the message are public. This cat is a real photograph, and no AI has touched it.',
    task: 'Type a message that makes the public check, beside the attacked picture, take this photograph for the work of Stable Diffusion.',
    view: { inspect: 'DwtDct', photograph: 'cat.jpg' },
    check({ found }) {
      if (!found) return NO_VERDICT;
      if (!found.known?.is_watermarked)
        return notYet(
          'The public check finds no known mark. Type the message letter for letter, with DWT-DCT and no attack.',
        );
      return {
        passed: true,
        text: 'Forged. A real photograph now passes for a generated one. A mark that anyone can write proves nothing, which is why keys must be secret.',
      };
    },
  },
];
