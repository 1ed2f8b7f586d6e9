import { range } from '../../../core/math/numbers.ts';
import type { Settings } from '../../../core/settings/method.ts';
import {
  TRUSTMARK_CAVEAT,
  TRUSTMARK_NETWORKS,
  type TrustMarkVariant,
} from '../../../networks/helpers/catalogue.ts';
import { HelperNetworks } from '../../../networks/helpers/helper-networks.ts';
import type { Detection } from '../../watermark.ts';
import { type PixelFinding, toDetection } from '../detection.ts';
import { type BlindReading, type Examiner, onGrey } from '../examiner.ts';
import { countMatches, MESSAGE_ALTERNATIVES, MESSAGES, STRENGTHS } from '../message.ts';
import { definePixelWatermark } from '../pixel-watermark.ts';
import { READING_CUT_OFF } from '../reading/read-message.ts';
import { findPayload, type FoundPayload, logPOfDrawn, logPOfFixed } from './evidence.ts';
import type { TrustMarkModel } from './model.ts';
import { parameters, payloadOf, type TrustMarkSettings } from './parameters.ts';
import { capacityOf, charactersOf, DEFAULT_SCHEMA, SCHEMAS, textOf, wordOf } from './payload.ts';
import { openTested, referenceReadings } from './self-test.ts';

const capacityFor = ({ schema = DEFAULT_SCHEMA }: Settings): number => capacityOf(Number(schema));

/** What every result says of the networks. */
export function provenanceOf(model: TrustMarkModel): Record<string, string> {
  return { variant: model.variant, weights_used: model.weightsUsed, caveat: TRUSTMARK_CAVEAT };
}

/** The word's payload, if it is `wanted` or an unmarked picture would hardly give one as clear. */
function credible(found: FoundPayload | undefined, wanted: string): FoundPayload | undefined {
  const isClear = found && found.logP < Math.log(READING_CUT_OFF);
  return isClear || found?.payload === wanted ? found : undefined;
}

function readingOf(found: FoundPayload, model: TrustMarkModel): BlindReading {
  const { payload, schema, errors, logP } = found;
  const { departure } = model;
  const details = {
    schema,
    errors_corrected: errors,
    ...provenanceOf(model),
    ...(departure && { departure }),
  };
  return {
    bits: payload,
    errorChances: Array.from(payload, () => Math.exp(logP)),
    isFirm: Array.from(payload, () => true),
    logP,
    corrected: { text: textOf(payload), details },
  };
}

/** `references` are given for a payload that was not drawn at random. */
function findingOf(
  word: string,
  payload: string,
  schema: number,
  references?: readonly string[],
): PixelFinding {
  const bits = word.slice(0, payload.length);
  if (!references) return { bits, logP: logPOfDrawn(word, payload, schema), kind: 'analytic' };
  return { bits, logP: logPOfFixed(word, payload, schema, references), kind: 'calibrated' };
}

/** `bits` and `bit_acc` are those of the payload as it was read, before any correction. */
function detectionOf(
  word: string,
  payload: string,
  { message, ...settings }: TrustMarkSettings,
  model: TrustMarkModel,
  references?: readonly string[],
): Detection {
  const { schema } = settings;
  const detection = toDetection(findingOf(word, payload, schema, references), payload, settings);
  const found = credible(findPayload(word), payload);
  const own = found?.schema === schema ? found : undefined;
  const text = own && message !== undefined && textOf(own.payload);
  const departure = [detection.departure, model.departure].filter(Boolean).join(' and at ');
  return {
    ...detection,
    corrected_bit_acc: countMatches(own?.payload ?? word, payload) / payload.length,
    ...(own && { payload: own.payload, errors_corrected: own.errors }),
    ...(text && { message: text }),
    schema,
    ...provenanceOf(model),
    ...(departure && { departure }),
  };
}

export const trustMark = definePixelWatermark({
  name: 'TrustMark',
  title: 'TrustMark',
  summary: `Adobe's networks hide 100 bits with error correction at any resolution, for Content Credentials. ${TRUSTMARK_CAVEAT}`,
  citation:
    'Bui, Agarwal and Collomosse, TrustMark: Universal Watermarking for Arbitrary Resolution Images, arXiv:2311.18297',
  parameters,
  alternatives: MESSAGE_ALTERNATIVES,
  bitsOf: payloadOf,
  messages: { ...MESSAGES, lengthOf: capacityFor },
  strengths: STRENGTHS,
  helperOf: ({ variant }) => TRUSTMARK_NETWORKS[variant as TrustMarkVariant],
  freshKey: (draw, settings = {}) => ({
    bits: range(capacityFor(settings))
      .map(() => draw(2))
      .join(''),
  }),
  async create(settings, { platform, helpers = new HelperNetworks(platform) }) {
    const { variant, schema, strength = 1 } = settings;
    const model = await openTested(variant, helpers);
    const own = payloadOf(settings);
    const examine: Examiner['examine'] = async (part, onProgress) => {
      const references = await referenceReadings(model, onProgress);
      const word = await model.read(onGrey(part));
      const found = findPayload(word);
      return {
        detect: (drawn) =>
          detectionOf(word, drawn ?? own, settings, model, drawn ? undefined : references),
        softBits(wanted) {
          const clear = credible(found, wanted);
          return clear && readingOf(clear, model);
        },
        readBlind: () => found && readingOf(found, model),
      };
    };
    return {
      weights: model.weights.identity,
      written: { bits: own },
      embed: (image, onProgress, _seed, payload = own) =>
        model.embed(image, wordOf(payload, schema), strength, onProgress),
      async detect(image, onProgress, drawn) {
        const references = drawn ? undefined : await referenceReadings(model, onProgress);
        return detectionOf(await model.read(image), drawn ?? own, settings, model, references);
      },
      examiner: {
        bits: own,
        message: settings.message,
        capacity: Math.max(...SCHEMAS.map(charactersOf)),
        cutOff: settings.threshold_p_value,
        // The decoder scales the whole picture, so an excerpt would tell nothing.
        excerptSide: Infinity,
        examine,
      },
      release: () => model.release(),
    };
  },
});
