/** An ONNX encoder and decoder as a plugin with one pixel watermark. */

import { PluginError, quote } from '../../core/errors.ts';
import { parseUserJson } from '../../core/formats/documents.ts';
import { hashBytes } from '../../core/formats/hash.ts';
import { decodeText } from '../../core/formats/text.ts';
import type { ModelFiles } from '../../core/host/files.ts';
import type { Platform } from '../../core/host/platform.ts';
import { range } from '../../core/math/numbers.ts';
import { binomialTail } from '../../core/math/statistics.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { formatSize, isSameSize } from '../../core/pixels/fit.ts';
import { resize } from '../../core/pixels/resize.ts';
import { Queue } from '../../core/queue.ts';
import { Random } from '../../core/random/random.ts';
import type { Settings } from '../../core/settings/method.ts';
import type { PluginMethod } from '../../core/settings/plugin.ts';
import { countMatches, textToBits } from '../../watermarks/pixel/message.ts';
import { judge } from '../../watermarks/verdicts.ts';
import type { Plugin } from '../plugin.ts';
import { type PairDescription, parsePairDescription } from './description.ts';
import { PairNetwork } from './pair-network.ts';
import { scaleLevels, toImage, toLevels } from './pixels.ts';

/**
 * The default verdict takes as many right bits as fair coins reach at this rate. A decoder's bits
 * are not independent on unmarked pictures, so that rate is not reported as a p-value.
 */
const CHANCE = 1e-4;

function methodOf(description: PairDescription, encoder: PairNetwork): PluginMethod {
  const { name, citation = 'An ONNX encoder and decoder', message } = description;
  const random = new Random(0);
  const fewest = range(message.length).find(
    (right) => right > 0 && binomialTail(right, message.length, 0.5) <= CHANCE,
  );
  const scaling = encoder.size
    ? `; run at ${formatSize(encoder.size)}, with the encoder's change scaled back to each picture's size`
    : '';
  return {
    name,
    kind: 'pixel',
    citation: `${citation.replace(/\.$/, '').slice(0, 800)}${scaling}`,
    score_name: 'bit accuracy',
    parameters: [
      {
        name: 'bits',
        default: range(message.length)
          .map(() => random.integer(0, 1))
          .join(''),
      },
      { name: 'message', default: '' },
      { name: 'min_bit_acc', default: (fewest ?? message.length) / message.length },
    ],
  };
}

/** Text takes the place of `bits`. A short message is repeated, as the built-in RivaGAN does. */
function bitsOf({ bits, message }: Settings, length: number): string {
  const given = message ? textToBits(String(message)) : String(bits);
  if (/^[01]+$/.test(given) && given.length <= length) return given.padEnd(length, given);
  throw new PluginError(
    `cannot carry ${quote(message || bits)}. Give up to ${length} bits as 0 and 1, or a message of up to ${Math.floor(length / 8)} bytes.`,
  );
}

/** `files` is the folder of the description, whose name is `file`. */
export async function openOnnxPair(
  { file, bytes }: { file: string; bytes: Uint8Array },
  files: ModelFiles,
  platform: Platform,
): Promise<Plugin> {
  const description = parsePairDescription(parseUserJson(decodeText(bytes)));
  const { image: format, message } = description;
  const encoder = await PairNetwork.open('encoder', description, files);
  const decoder = await PairNetwork.open('decoder', description, files);
  const fitted = (image: RgbImage, { size }: PairNetwork): RgbImage =>
    size ? resize(image, size, 'bilinear', platform.kernels) : image;

  async function embed(image: RgbImage, settings: Settings): Promise<RgbImage> {
    const small = fitted(image, encoder);
    const values = Float32Array.from(
      bitsOf(settings, message.length),
      (bit) => message.values[+bit],
    );
    const { input, output } = await encoder.run(small, values, platform);
    if (output.length !== input.length)
      throw new PluginError(
        `got ${output.length} values from the encoder for a picture of ${input.length}. Name the output that is the picture in encoder.output.`,
      );
    const isResidual = description.encoder.gives === 'residual';
    const levels = toLevels(isResidual ? output.map((each, i) => each + input[i]) : output, format);
    if (isSameSize(small, image)) return toImage(levels, image, format);
    const change = scaleLevels(
      levels.map((level, i) => level - small.data[i]),
      small,
      image,
    );
    return toImage(
      change.map((each, i) => each + image.data[i]),
      image,
      format,
    );
  }

  async function detect(image: RgbImage, settings: Settings): Promise<object> {
    const written = bitsOf(settings, message.length);
    const { output } = await decoder.run(fitted(image, decoder), new Float32Array(), platform);
    if (output.length !== message.length)
      throw new PluginError(
        `got ${output.length} values from the decoder for ${message.length} bits. Correct message.length or decoder.output.`,
      );
    const bits = Array.from(output, (each) => Number(each > description.decoder.threshold)).join(
      '',
    );
    const bit_acc = countMatches(bits, written) / message.length;
    const verdict = judge('bit accuracy', bit_acc, '≥', Number(settings.min_bit_acc));
    return { score: bit_acc, ...verdict, bit_acc, bits };
  }

  const digests: Record<string, string> = {};
  for (const { part } of [encoder, decoder]) {
    digests[part.path] = await part.file.digest();
    for (const data of part.externalData) digests[data.name] = await data.file.digest();
  }
  const methods = [methodOf(description, encoder)];
  const queue = new Queue();
  return {
    record: { file, sha256: hashBytes(bytes), files: digests, packages: {}, methods },
    networks: [encoder.part, decoder.part],
    call: ({ function: called, arguments: [image], settings }) =>
      queue.add(() => (called === 'embed' ? embed : detect)(image as RgbImage, settings)),
    close: () =>
      queue.add(async () => {
        await encoder.release();
        await decoder.release();
      }),
  };
}
