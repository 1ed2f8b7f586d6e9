import { decode, encode } from '../../../src/platform/browser/web-codecs.ts';
import { pattern, rolled } from '../pattern.ts';

function ignoreFormatLikeSafari() {
  for (const [name, position] of [
    ['allocationSize', 0],
    ['copyTo', 1],
  ]) {
    const original = VideoFrame.prototype[name];
    VideoFrame.prototype[name] = function (...given) {
      given[position] = { ...given[position], format: undefined };
      return original.apply(this, given);
    };
  }
}

export async function encodeClip(codec) {
  const frames = [0, 1].map((shift) => rolled(pattern(68, 50), shift));
  return [...(await encode({ fps: 8, frames }, codec, 2e6))];
}

export async function decodeClip(bytes, likeSafari) {
  if (likeSafari) ignoreFormatLikeSafari();
  const frames = await decode(Uint8Array.from(bytes), 10);
  return frames.flatMap(({ data }) => [...data]);
}
