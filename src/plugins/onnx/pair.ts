/** An ONNX encoder and decoder as a plugin with one multi-bit watermark. */

import { PluginError } from '../../core/errors.ts';
import { parseUserJson } from '../../core/formats/documents.ts';
import { hashBytes } from '../../core/formats/hash.ts';
import { decodeText } from '../../core/formats/text.ts';
import type { ModelFiles } from '../../core/host/files.ts';
import type { Platform } from '../../core/host/platform.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { formatSize, isSameSize } from '../../core/pixels/fit.ts';
import { resize } from '../../core/pixels/resize.ts';
import { Queue } from '../../core/queue.ts';
import type { PluginMethod } from '../../core/settings/plugin.ts';
import { defaultBits, defaultMinBitAcc } from '../multibit.ts';
import type { Plugin } from '../plugin.ts';
import { type PairDescription, parsePairDescription } from './description.ts';
import { PairNetwork } from './pair-network.ts';
import { scaleLevels, toImage, toLevels } from './pixels.ts';

function methodOf(description: PairDescription, encoder: PairNetwork): PluginMethod {
  const { name, citation = 'An ONNX encoder and decoder', message } = description;
  const scaling = encoder.size
    ? `; run at ${formatSize(encoder.size)}, with the encoder's change scaled back to each picture's size`
    : '';
  return {
    name,
    kind: 'multibit',
    citation: `${citation.replace(/\.$/, '').slice(0, 800)}${scaling}`,
    message_length: message.length,
    // With bits of its own, its message is fixed unless an experiment asks for random ones.
    parameters: [
      { name: 'bits', default: defaultBits(message.length) },
      { name: 'message', default: '' },
      { name: 'min_bit_acc', default: defaultMinBitAcc(message.length) },
    ],
  };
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

  async function encode(image: RgbImage, bits: number[]): Promise<RgbImage> {
    const small = fitted(image, encoder);
    const values = Float32Array.from(bits, (bit) => message.values[bit]);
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

  async function decode(image: RgbImage): Promise<number[]> {
    const { output } = await decoder.run(fitted(image, decoder), new Float32Array(), platform);
    if (output.length !== message.length)
      throw new PluginError(
        `got ${output.length} values from the decoder for ${message.length} bits. Correct message.length or decoder.output.`,
      );
    return Array.from(output, (each) => each - description.decoder.threshold);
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
    call: ({ function: called, arguments: [image, bits] }) =>
      queue.add<unknown>(() =>
        called === 'encode'
          ? encode(image as RgbImage, bits as number[])
          : decode(image as RgbImage),
      ),
    close: () =>
      queue.add(async () => {
        await encoder.release();
        await decoder.release();
      }),
  };
}
