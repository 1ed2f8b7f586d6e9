import { expect, onTestFinished, test } from 'vitest';
import { fields, parseWatermark, pixelWatermarks, watermarks } from '../../src/index.ts';
import { allWatermarkMethods, watermarkMethod } from '../../src/watermarks/methods.ts';

const named = (name, more) => ({ name, parameters: fields({}), ...more });

function register(view, method) {
  view.register(method);
  onTestFinished(() => view.unregister(method.name));
  return method;
}

test('what one view registers is known everywhere, and not in the other view', () => {
  const mine = register(pixelWatermarks, named('Mine', { bitsOf: () => '' }));
  expect(pixelWatermarks.get(' mine')).toBe(mine);
  expect(watermarkMethod('Mine')).toBe(mine);
  expect(watermarks.has('Mine')).toBe(false);
  expect(() => watermarks.get('Mine')).toThrow(/unknown watermark "Mine".*Valid: TR, GS/);
  expect(() => pixelWatermarks.register(mine)).toThrow('the watermark name "Mine" is taken');
});

test("a program's latent method keeps a name that a pixel method has too", () => {
  const builtIn = pixelWatermarks.get('DwtDct');
  const mine = register(watermarks, named('DwtDct', { secrets: [] }));
  expect(allWatermarkMethods().filter(({ name }) => name === 'DwtDct')).toEqual([mine]);
  expect(parseWatermark('DwtDct')).toEqual({ algorithm_name: 'DwtDct', label: 'DwtDct' });
  expect(pixelWatermarks.get('DwtDct')).toBe(builtIn);
  watermarks.unregister('DwtDct');
  expect(watermarkMethod('DwtDct')).toBe(builtIn);
});

test('methods that are added for a while are gone afterwards, even after an error', () => {
  const before = allWatermarkMethods();
  const other = named('TR');
  const work = () => {
    expect(watermarkMethod('TR')).toBe(other);
    throw new Error('failed');
  };
  expect(() => watermarks.withMethods([other], work)).toThrow(/^failed$/);
  expect(allWatermarkMethods()).toEqual(before);
});
