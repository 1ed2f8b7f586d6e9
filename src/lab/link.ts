/** Links that carry an experiment in their fragment, which a browser never sends to a server. */

import { deflateSync, inflateSync } from 'fflate';
import { InputError, withErrorContext } from '../core/errors.ts';
import { fromBase64, toBase64 } from '../core/formats/base64.ts';
import { hashBytes, hashOf } from '../core/formats/hash.ts';
import { parseJson } from '../core/formats/text.ts';
import { LIMITS } from '../core/limits.ts';
import type { Settings } from '../core/settings/method.ts';
import { anyObject, fields, flag, integer, text, validate } from '../core/settings/schema.ts';
import { PHOTOGRAPHS } from '../datasets/photographs.ts';
import { type Experiment, parseExperiment } from '../evaluation/experiment/experiment.ts';
import { secretsOf, watermarkMethod } from '../watermarks/methods.ts';
import { parseWatermark } from '../watermarks/spec.ts';
import type { WatermarkSpec } from '../watermarks/watermark.ts';

const VERSION = '1';
const MOST_BYTES = 2 ** 21;

export interface Shared {
  experiment: Settings;
  /** Set for an Inspect view, whose experiment has one watermark, and one prompt unless it marks a `photograph`. */
  inspect?: { attack: string; notch: number; frame?: number; photograph?: string };
  /** Set for a lesson, with the position of its threshold slider and the chosen answer. */
  lesson?: { id: string; threshold?: number; choice?: string };
  /** Secret keys were replaced by the public ones, so the numbers differ from the sender's. */
  keysRemoved?: boolean;
  /** The hash of the names and contents of the pictures in the sender's folders. */
  picturesIdentity?: string;
}

const sharedSchema = fields({
  experiment: anyObject,
  inspect: fields({
    attack: text(80, 'An attack.'),
    notch: integer(0, 1000, 'Its slider.'),
    frame: integer(0, 1000, 'The slider of the denoising steps.').optional(),
    photograph: text(80, 'A built-in photograph.').optional(),
  }).optional(),
  lesson: fields({
    id: text(80, 'A lesson.'),
    threshold: integer(0, 200, 'Its slider.').optional(),
    choice: text(200, 'The chosen answer.').optional(),
  }).optional(),
  keysRemoved: flag('Whether keys were left out.').optional(),
  picturesIdentity: text(80, "The hash of the sender's pictures.").optional(),
});

const checksumOf = (bytes: Uint8Array): string => hashBytes(bytes).slice(0, 8);

/** Whether any secret differs from the default. One that has no effect here may still be used in another key. */
export function hasOwnSecrets(spec: WatermarkSpec): boolean {
  const defaults = parseWatermark(spec.algorithm_name);
  return secretsOf(watermarkMethod(spec.algorithm_name)).some(
    (name) => hashOf([spec[name]]) !== hashOf([defaults[name]]),
  );
}

function hasOwnFolders({ pictures }: Experiment): boolean {
  const folders = pictures ? [pictures.unmarked, ...Object.values(pictures.marked)] : [];
  return folders.some((folder) => folder !== PHOTOGRAPHS);
}

/** What follows `#/share/`. Every default is written out, so that the link means the same in a later release. */
export function writeLink(shared: Shared, withSecrets: boolean): string {
  const experiment = parseExperiment(shared.experiment);
  const keysRemoved = !withSecrets && experiment.watermarks.some(hasOwnSecrets);
  const open = (spec: WatermarkSpec): Settings =>
    Object.fromEntries(
      Object.entries(spec).filter(
        ([name]) =>
          !hasOwnSecrets(spec) || !secretsOf(watermarkMethod(spec.algorithm_name)).includes(name),
      ),
    );
  const content = {
    ...shared,
    experiment: {
      ...experiment,
      ...(keysRemoved && { watermarks: experiment.watermarks.map(open) }),
    },
    keysRemoved,
    picturesIdentity: hasOwnFolders(experiment) ? shared.picturesIdentity : undefined,
  };
  const bytes = new TextEncoder().encode(JSON.stringify(content));
  const link = `${VERSION}.${checksumOf(bytes)}.${toBase64(deflateSync(bytes, { level: 9 }))
    .replaceAll('+', '-')
    .replaceAll('/', '_')
    .replaceAll('=', '')}`;
  if (link.length <= LIMITS.linkLength && bytes.length < MOST_BYTES) return link;
  throw new InputError(
    'This experiment is too large for a link. Take fewer prompts of your own, or send its experiment.json.',
  );
}

export function readLink(link: string): Shared {
  const tooLarge = new InputError(
    'This link is larger than any that Tidemark makes. Ask for an experiment file instead.',
  );
  if (link.length > LIMITS.linkLength) throw tooLarge;
  // A chat or an e-mail may leave punctuation at the end.
  const [, version, checksum, packed = ''] = /^(\d+)\.(\w*)\.?([\w-]*)/.exec(link) ?? [];
  if (Number(version) > Number(VERSION))
    throw new InputError(
      'This link is from a newer Tidemark. Reload the page, or open it where it was made.',
    );
  let bytes: Uint8Array = new Uint8Array();
  try {
    bytes = inflateSync(fromBase64(packed.replaceAll('-', '+').replaceAll('_', '/')), {
      out: new Uint8Array(MOST_BYTES),
    });
  } catch {
    // The checksum fails below.
  }
  if (bytes.length >= MOST_BYTES) throw tooLarge;
  if (checksumOf(bytes) !== checksum || bytes.length === 0)
    throw new InputError(
      'This link is cut short or damaged. Copy all of it again, or ask for a new one.',
    );
  return withErrorContext('This link cannot be opened', () => {
    const shared = validate(sharedSchema, parseJson(new TextDecoder().decode(bytes)), '');
    return { ...shared, experiment: { ...parseExperiment(shared.experiment) } };
  });
}
