/** A plugin that only encodes and decodes bits, as a pixel watermark. */

import type { Clip } from '../core/media/clip.ts';
import type { Media } from '../core/media/media.ts';
import type { OnProgress } from '../core/progress.ts';
import type { PluginMethod } from '../core/settings/plugin.ts';
import { WHOLE_CLIP_RULE } from '../watermarks/pixel/clips/whole-clip.ts';
import { type Examination, type Examiner, onGrey, wholeOf } from '../watermarks/pixel/examiner.ts';
import { textToBits } from '../watermarks/pixel/message.ts';
import type { PixelWatermark, PixelWatermarkMethod } from '../watermarks/pixel/pixel-watermark.ts';
import type { Detection } from '../watermarks/watermark.ts';
import { checkedBits, checkedFrames, checkedImage, logitsOf } from './answers.ts';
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
      const decode = async (name: string, media: Media, added = {}): Promise<Examination> => {
        const { read, logits } = await call(name, [media], (answer) => ({
          read: checkedBits(answer, length),
          logits: logitsOf(answer),
        }));
        return {
          detect(drawn) {
            const isDrawn = drawn !== undefined;
            const verdict = judgeBits(read.bits, drawn ?? own, { isDrawn, minBitAcc });
            return { ...verdict, ...read, ...added } as Detection;
          },
          softBits: () => firmBits(read.bits, logits?.length === length ? logits : undefined),
        };
      };
      const examine: Examiner['examine'] = (part) => decode('decode', onGrey(part));
      const examineClip = async (clip: Clip, onProgress?: OnProgress): Promise<Examination> => {
        await onProgress?.(0);
        return decode('decode_clip', clip, { frame_rule: WHOLE_CLIP_RULE });
      };
      const examiner = { bits: own, capacity: Math.floor(length / 8), textBytes, examine };
      const onPictures: PixelWatermark = {
        // `encode` gets no seed, but the stage keys of ONNX pairs hold one.
        seeded: true,
        weights: plugin.networks && identityOf(plugin.record),
        networks: plugin.networks,
        embed: (image, _onProgress, _seed, bits = own) =>
          call('encode', [image, Array.from(bits, Number)], (answer) =>
            checkedImage(answer, image),
          ),
        detect: async (image, _onProgress, drawn) => (await examine(wholeOf(image))).detect(drawn),
        examiner,
      };
      if (!method.clips) return onPictures;
      return {
        ...onPictures,
        async embedClip(clip, onProgress, bits = own) {
          await onProgress?.(0);
          const [{ width, height }] = clip.frames;
          const frames = await call('encode_clip', [clip, Array.from(bits, Number)], (answer) =>
            checkedFrames(answer, { width, height, count: clip.frames.length }),
          );
          return { ...clip, frames };
        },
        detectClip: async (clip, onProgress, drawn) =>
          (await examineClip(clip, onProgress)).detect(drawn),
        examiner: { ...examiner, examineClip },
      };
    },
  };
}
