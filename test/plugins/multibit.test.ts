import { describe, expect, test } from 'vitest';
import { mean, range } from '../../src/core/math/numbers.ts';
import { Random } from '../../src/core/random/random.ts';
import { checkedBits } from '../../src/plugins/answers.ts';
import { describePlugin } from '../../src/plugins/describe.ts';
import { judgeBits } from '../../src/plugins/multibit.ts';
import { drawMessage } from '../../src/watermarks/pixel/run-parameters.ts';

describe('a decoder whose bits on unmarked pictures are biased and correlated', () => {
  /** Three bits in four lean to 1, and one draw for the whole picture moves all 32. */
  function readings() {
    const random = new Random(5);
    return range(2000).map(() => {
      const shared = random.normal();
      const logits = range(32).map((bit) => (bit % 4 ? 1 : -1) * (0.5 + shared) + random.normal());
      return logits.map((logit) => Number(logit > 0)).join('');
    });
  }
  const pValueOf = (bits, written, isDrawn) =>
    judgeBits(bits, written, { isDrawn, minBitAcc: 1 }).p_value;
  const shareBelow = (values, level) => mean(values.map((value) => Number(value <= level)));

  test('has exact p-values with a new message for each picture', () => {
    const values = readings().map((bits, sample) =>
      pValueOf(bits, drawMessage({ seed: 0, sample }, 32), true),
    );
    // scipy.stats.binom.sf(k - 1, 32, 0.5) for 24, 22 and 17 right bits, rounded up.
    for (const level of [0.003501, 0.025052, 0.430026])
      expect(Math.abs(shareBelow(values, level) - level)).toBeLessThan(
        3 * Math.sqrt(level / values.length),
      );
  });

  test('would pass far too often with one message, which therefore gets none', () => {
    const [all, fixed] = [readings(), '0111'.repeat(8)];
    const asIfDrawn = all.map((bits) => pValueOf(bits, fixed, true));
    expect(shareBelow(asIfDrawn, 0.003501)).toBeGreaterThan(0.3);
    expect(pValueOf(all[0], fixed, false)).toBeUndefined();
  });
});

test.each([
  [[0, 1, 1]],
  [[false, true, true]],
  [[[-2.5, 0.1, 7]]],
  [Float32Array.of(-1, 1, 1)],
  ['011'],
  [{ logits: [-1, 2, 3] }],
])('a decoder may give %o', (answer) => {
  expect(checkedBits(answer, 3)).toEqual({ bits: '011' });
});

test.each([
  [[0, 1], '2 values, but message_length is 3'],
  [[0, NaN, 1], 'NaN'],
  [undefined, 'Return a list of bits or logits'],
  [{ bits: [0, 1, 1], p_value: 0 }, 'which Tidemark works out'],
])('a decoder may not give %o', (answer, message) => {
  expect(() => checkedBits(answer, 3)).toThrow(message);
});

test('statistics are kept, and what looks like probabilities gets a warning', () => {
  expect(checkedBits({ bits: [1], margin: 2 }, 1)).toEqual({ bits: '1', margin: 2 });
  expect(checkedBits(new Array(8).fill(0.3), 8).warning).toContain('subtract 0.5');
});

test('a multi-bit plugin needs a length, and cannot take the names of its message', () => {
  const entry = { name: 'Mine', functions: ['encode', 'decode'], parameters: [] };
  const listing = (more) => () =>
    describePlugin({}, { WATERMARKS: [{ ...entry, ...more }], ATTACKS: [] });
  expect(listing({})).toThrow('no message_length');
  expect(listing({ message_length: 8, parameters: [{ name: 'message', default: '' }] })).toThrow(
    'Rename it',
  );
});
