import { describe, expect, test } from 'vitest';
import { range } from '../../../../src/core/math/numbers.ts';
import { Random } from '../../../../src/core/random/random.ts';
import {
  findPayload,
  logPOfDrawn,
  logPOfFixed,
} from '../../../../src/watermarks/pixel/trustmark/evidence.ts';
import {
  asciiToBits,
  capacityOf,
  wordOf,
} from '../../../../src/watermarks/pixel/trustmark/payload.ts';
import { flipped } from '../../../support/trustmark.ts';

const TRIALS = Number(process.env.TRUSTMARK_TRIALS ?? 2000);
const PAYLOAD = asciiToBits('Ada').padEnd(61, '0');

const toss = (random, chance) => (random.integer(0, 9999) < 10_000 * chance ? 1 : 0);
const coins = (random, chanceAt, count = 100) =>
  range(count)
    .map((place) => toss(random, chanceAt(place)))
    .join('');
const noisy = (random, word, chance) =>
  coins(random, (place) => (word[place] === '1' ? 1 - chance : chance));

/** How decoders might read unmarked pictures. The last two are aimed at the payload that is looked for. */
const DECODERS = {
  'fair coins': (random) => coins(random, () => 0.5),
  'mostly zeros': (random) => coins(random, () => 0.15),
  'nearly all zeros': (random) => coins(random, () => 0.04),
  'mostly ones': (random) => coins(random, () => 0.9),
  'always schema 3': (random) => `${coins(random, () => 0.5, 96)}0011`,
  'a lean to the payload': (random) => noisy(random, wordOf(PAYLOAD, 1), 0.3),
  'bits that move together': (random) =>
    noisy(random, wordOf(PAYLOAD, 1), 0.5 + 0.12 * random.normals(1)[0]),
};

/** Each rate may pass its level by three standard errors. */
function expectValid(name, logPOf) {
  const random = new Random(7);
  const logPs = range(TRIALS).map((trial) => logPOf(random, trial));
  const rates = [0.1, 0.01, 0.001].map((level) => {
    const rate = logPs.filter((logP) => logP <= Math.log(level)).length / TRIALS;
    expect(rate, `at ${level}`).toBeLessThanOrEqual(level + 3 * Math.sqrt(level / TRIALS));
    return rate;
  });
  if (process.env.TRUSTMARK_TRIALS) console.log(name, rates);
}

describe.each(Object.entries(DECODERS))('on unmarked pictures that read as %s', (name, read) => {
  test('the p-value of a drawn payload holds', () => {
    expectValid(`drawn, ${name}`, (random, trial) => {
      const payload = coins(random, () => 0.5, capacityOf(trial % 4));
      return logPOfDrawn(read(random), payload, trial % 4);
    });
  });

  test('that of a fixed payload holds', () => {
    const pictures = new Random(8);
    const words = range(2000).map(() => read(pictures));
    expectValid(`fixed, ${name}`, (random) => {
      const references = range(24).map(() => words[random.integer(0, words.length - 1)]);
      return logPOfFixed(read(random), PAYLOAD, 1, references);
    });
  });

  test('that of an unknown payload holds', () => {
    expectValid(`unknown, ${name}`, (random) => findPayload(read(random))?.logP ?? 0);
  });
});

test('a word that merely passes the check of schema 3 is no evidence', () => {
  const word = wordOf('10'.repeat(38).slice(1), 3);
  const pAt = (places) => Math.exp(findPayload(flipped(word, places)).logP);
  // 1 + 96 + 4,560 + 142,880 words lie within three errors of a codeword, of 2²¹ for each.
  expect(pAt([1, 40, 90])).toBeCloseTo(147_537 / 2 ** 21 / 0.85, 6);
  expect(pAt([]) * 2 ** 21).toBeCloseTo(1 / 0.85, 6);
});

test('a payload whose schema bits are damaged is still found, at a price', () => {
  const [whole, damaged] = [[], [99]].map((places) =>
    findPayload(flipped(wordOf(PAYLOAD, 1), places)),
  );
  expect(damaged).toMatchObject({ schema: 1, payload: PAYLOAD, errors: 0 });
  expect(Math.exp(damaged.logP - whole.logP)).toBeCloseTo(17, 6);
});

test('a constant or regular reading is no evidence', () => {
  const zeros = '0'.repeat(100);
  const words = [
    zeros,
    flipped(zeros, [3, 50, 99]),
    ...['1', '01', '10', '0011'].map((each) => each.repeat(100 / each.length)),
  ];
  for (const word of words) {
    expect(findPayload(word)?.logP ?? 0).toBeGreaterThan(Math.log(0.01));
    expect(logPOfDrawn(word, PAYLOAD, 1)).toBeGreaterThan(Math.log(0.01));
  }
  const word = wordOf(PAYLOAD, 1);
  expect(logPOfFixed(word, PAYLOAD, 1, new Array(24).fill(word))).toBeCloseTo(Math.log(0.5), 9);
});

test('a mark is detected well past what the code corrects', () => {
  const random = new Random(3);
  const payload = coins(random, () => 0.5, 61);
  const references = range(24).map(() => DECODERS['fair coins'](random));
  const read = flipped(
    wordOf(payload, 1),
    range(20).map((i) => 4 * i),
  );
  expect(logPOfFixed(read, payload, 1, references)).toBeLessThan(Math.log(1e-4));
  expect(logPOfDrawn(read, payload, 1)).toBeLessThan(Math.log(1e-7));
  expect(logPOfDrawn(wordOf(payload, 1), payload, 1)).toBeCloseTo(-61 * Math.LN2, 9);
});
