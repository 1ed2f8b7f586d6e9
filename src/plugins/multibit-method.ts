/** A plugin that only encodes and decodes bits, as a pixel watermark. */

import type { PluginMethod } from '../core/settings/plugin.ts';
import { type Examiner, onGrey, wholeOf } from '../watermarks/pixel/examiner.ts';
import { textToBits } from '../watermarks/pixel/message.ts';
import type { PixelWatermarkMethod } from '../watermarks/pixel/pixel-watermark.ts';
import type { Detection } from '../watermarks/watermark.ts';
import { checkedBits, checkedImage, logitsOf } from './answers.ts';
import { callerOf } from './caller.ts';
import { describedPixel, identityOf } from './method-description.ts';
import { areRandom, firmBits, fixedBits, judgeBits, messageFields } from './multibit.ts';
import type { Plugin } from './plugin.ts';

export function multibitMethod(plugin: Plugin, method: PluginMethod): PixelWatermarkMethod {
  const length = method.message_length as number;
  return {
    ...describedPixel(plugin, { ...method, score_name: 'bit accuracy' }, messageFields(length)),
    bitsOf: (settings) => fixedBits(settings, length),
    messages: { lengthOf: () => length, areRandom },
    create(settings) {
      const call = callerOf(plugin, method, settings);
      const own = fixedBits(settings, length);
      const minBitAcc = Number(settings.min_bit_acc);
      const textBytes = settings.message
        ? textToBits(String(settings.message)).length / 8
        : undefined;
      const examine: Examiner['examine'] = async (part) => {
        const { read, logits } = await call('decode', [onGrey(part)], (answer) => ({
          read: checkedBits(answer, length),
          logits: logitsOf(answer),
        }));
        return {
          detect(drawn) {
            const isDrawn = drawn !== undefined;
            const verdict = judgeBits(read.bits, drawn ?? own, { isDrawn, minBitAcc });
            return { ...verdict, ...read } as Detection;
          },
          softBits: () => firmBits(read.bits, logits?.length === length ? logits : undefined),
        };
      };
      return {
        // `encode` gets no seed, but the stage keys of ONNX pairs hold one.
        seeded: true,
        weights: plugin.networks && identityOf(plugin.record),
        networks: plugin.networks,
        embed: (image, _onProgress, _seed, bits = own) =>
          call('encode', [image, Array.from(bits, Number)], (answer) =>
            checkedImage(answer, image),
          ),
        detect: async (image, _onProgress, drawn) => (await examine(wholeOf(image))).detect(drawn),
        examiner: { bits: own, capacity: Math.floor(length / 8), textBytes, examine },
      };
    },
  };
}
