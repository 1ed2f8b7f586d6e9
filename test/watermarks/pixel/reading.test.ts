import { describe, expect, test } from 'vitest';
import { range } from '../../../src/core/math/numbers.ts';
import { Random } from '../../../src/core/random/random.ts';
import { firmBits } from '../../../src/plugins/multibit.ts';
import { signsOf, textToBits } from '../../../src/watermarks/pixel/message.ts';
import { readBlocks } from '../../../src/watermarks/pixel/reading/block-reading.ts';
import { softBits } from '../../../src/watermarks/pixel/reading/levels.ts';
import { describeBits } from '../../../src/watermarks/pixel/reading/message-reading.ts';
import { isRival, seemsInverted } from '../../../src/watermarks/pixel/reading/other-message.ts';
import { Search } from '../../../src/watermarks/pixel/search/search.ts';
import { pattern } from '../../support/pattern.ts';

const ID = textToBits('user-0001');
const noisy = (bits, deviation, random) => {
  const noise = random.normals(bits.length);
  return signsOf(bits).map((sign, i) => sign + deviation * noise[i]);
};

/** Blocks whose votes are those of chance, but for a share that vote for `bits`. */
function blocks(bits, share, random) {
  const carriers = Float64Array.from(range(1200), () => 36 * random.uniform());
  const values = carriers.map((carrier, i) =>
    random.uniform() < share ? 2 * bits[i % bits.length] - 1 : Math.sin((carrier * Math.PI) / 18),
  );
  return { carriers, values, layout: { first: 0, columns: 40, stride: 40 } };
}

describe('soft bits', () => {
  test('votes that all lie above zero are still cut between their levels', () => {
    const values = noisy(ID, 0.1, new Random(1)).map((vote) => 0.4 + 0.2 * vote);
    expect(softBits({ values, floor: 1e-4 }).bits).toBe(ID);
    expect(softBits({ values: new Float64Array(8), floor: 1 })).toBeUndefined();
  });

  test('under normal noise, the stated chances of error are no lower than the true ones', () => {
    const random = new Random(2);
    let [stated, wrong] = [0, 0];
    for (let round = 0; round < 100; round++) {
      const { bits, errorChances } = softBits({ values: noisy(ID, 0.5, random), floor: 0.01 });
      stated += errorChances.reduce((a, b) => a + b);
      wrong += range(ID.length).filter((i) => bits[i] !== ID[i]).length;
    }
    expect(wrong).toBeGreaterThan(100);
    expect(stated).toBeGreaterThan(wrong);
    expect(stated).toBeLessThan(5 * wrong);
  });

  test('a firm bit makes another message, and a weak one does not', () => {
    const values = noisy(ID, 0.1, new Random(3));
    values[ID.length - 2] = 1;
    expect(isRival(softBits({ values, floor: 0.01 }), ID)).toBe(true);
    values[ID.length - 2] = 0.3;
    expect(isRival(softBits({ values, floor: 0.01 }), ID)).toBe(false);
  });

  test("a plugin's bits are firm only if it gives logits", () => {
    const other = textToBits('user-0003');
    expect(isRival(firmBits(other, noisy(other, 0.1, new Random(4))), ID)).toBe(true);
    expect(firmBits(other, undefined)).toBeUndefined();
  });

  test('a character of several bytes has one confidence', () => {
    const bits = textToBits('aé');
    const errorChances = range(24).map((i) => (i === 9 || i === 20 ? 0.5 : 0));
    expect(describeBits({ bits, errorChances })).toMatchObject({
      message: 'aé',
      confidence: [0.99, 0.25],
    });
  });

  test('a flat picture does not seem inverted', () => {
    expect(seemsInverted('0'.repeat(32), `${'1'.repeat(31)}0`)).toBe(false);
  });
});

describe('reading blocks', () => {
  test.each(['a', 'test', 'user-0001', 'item-1;item-2;'])('%s is read at its length', (text) => {
    const { bits, logP } = readBlocks(blocks(textToBits(text), 0.9, new Random(5)));
    expect(bits).toBe(textToBits(text));
    expect(logP).toBeLessThan(Math.log(0.001));
  });

  test('a message that repeats is read once, unless its length is given', () => {
    const votes = blocks(textToBits('abab'), 0.9, new Random(6));
    expect(readBlocks(votes).bits).toBe(textToBits('ab'));
    expect(readBlocks(votes, 4).bits).toBe(textToBits('abab'));
  });

  test('votes of chance read as nothing', () => {
    const random = new Random(7);
    for (let round = 0; round < 10; round++)
      expect(readBlocks(blocks('0', 0, random)).logP).toBe(0);
  });
});

test('with uniform p-values, the search passes at its stated rate', async () => {
  const random = new Random(8);
  const decoder = { examine: () => ({ logP: Math.log(random.uniform()) }), excerptSide: 64 };
  const question = { cutOff: 0.1, logP: ({ logP }) => logP, rank: () => 0 };
  const image = pattern(8, 8);
  let passed = 0;
  for (let round = 0; round < 600; round++) {
    const search = await Search.open(image, decoder, {});
    passed += Number((await search.ask(question)).passes);
  }
  expect(passed / 600).toBeGreaterThan(0.065);
  expect(passed / 600).toBeLessThan(0.13);
});
