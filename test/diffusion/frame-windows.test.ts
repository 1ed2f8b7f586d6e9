import fc from 'fast-check';
import { expect, test } from 'vitest';
import { range } from '../../src/core/math/numbers.ts';
import { frameWindows } from '../../src/diffusion/frame-windows.ts';

const length = (most) => fc.integer({ min: 1, max: most });

test('each frame of a clip of any length gives one frame of noise, in its order', () => {
  fc.assert(
    fc.property(length(70), length(20), (count, own) => {
      const windows = frameWindows(count, own);
      for (const { frames } of windows) expect(frames).toHaveLength(own);
      const sources = windows.flatMap(({ frames, kept }) => kept.map((index) => frames[index]));
      expect(sources).toEqual(range(count));
    }),
  );
});

test('a short clip is played back and forth, and the noise of the added frames is dropped', () => {
  expect(frameWindows(3, 7)).toEqual([{ frames: [0, 1, 2, 1, 0, 1, 2], kept: [0, 1, 2] }]);
  expect(frameWindows(6, 9, 3)[0].kept).toEqual([0, 1]);
});

test('a model that compresses time keeps all its noise at its own length, and some of any clip', () => {
  fc.assert(
    fc.property(length(200), length(20), (count, groups) => {
      const [own, noiseFrames] = [4 * groups + 1, groups + 1];
      expect(frameWindows(own, own, noiseFrames)).toEqual([
        { frames: range(own), kept: range(noiseFrames) },
      ]);
      const places = frameWindows(count, own, noiseFrames).flatMap(({ frames, kept }) =>
        kept.map((index) => frames[4 * index]),
      );
      expect(places[0]).toBe(0);
      expect(count - places.at(-1)).toBeLessThanOrEqual(4);
      for (const [i, place] of places.slice(1).entries()) expect(place).toBeGreaterThan(places[i]);
    }),
  );
});
