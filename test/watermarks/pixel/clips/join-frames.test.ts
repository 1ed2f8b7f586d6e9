import { describe, expect, test } from 'vitest';
import { normalTail } from '../../../../src/core/math/statistics.ts';
import { range } from '../../../../src/core/math/numbers.ts';
import { Random } from '../../../../src/core/random/random.ts';
import { joinFrames } from '../../../../src/watermarks/pixel/clips/join-frames.ts';
import { joinLogPValues } from '../../../../src/watermarks/pixel/clips/join-p-values.ts';

const FRAMES = 12;
const frames = range(FRAMES);
const CLIPS = 5000;

/** Each gives a clip's p-values. Every one is uniform, but they depend on each other. */
const DEPENDENCE = {
  independent: (random) => frames.map(() => random.uniform()),
  identical: (random) => new Array(FRAMES).fill(random.uniform()),
  'slowly changing': (random) => {
    let level = random.normal();
    return frames.map(() => {
      level = 0.9 * level + Math.sqrt(1 - 0.9 ** 2) * random.normal();
      return normalTail(level);
    });
  },
  'never small together, the worst for the best frame': (random) => {
    const start = random.uniform();
    return frames.map((i) => (start + i / FRAMES) % 1);
  },
  'all small together, the worst for the mean': (random) => {
    const share = 0.024;
    const start = random.uniform();
    if (start > share) return frames.map(() => start);
    return frames.map((i) => share * ((start / share + i / FRAMES) % 1));
  },
};

describe('the joined p-value', () => {
  const rateAt = (level, draw, join) => {
    const random = new Random(1);
    return (
      range(CLIPS).filter(() => join(draw(random).map(Math.log)) <= Math.log(level)).length / CLIPS
    );
  };

  test.each(Object.entries(DEPENDENCE))('keeps its rate with frames that are %s', (_, draw) => {
    for (const level of [0.05, 0.2])
      expect(rateAt(level, draw, joinLogPValues)).toBeLessThanOrEqual(level);
  });

  test('is needed, since a sum of the evidence fails the same simulation', () => {
    const stouffer = (logPs) =>
      Math.log(normalTail(logPs.reduce((z, p) => z - p - 1, 0) / Math.sqrt(FRAMES)));
    expect(rateAt(0.05, DEPENDENCE.identical, stouffer)).toBeGreaterThan(0.15);
  });

  test('finds a faint mark in all frames, and a clear one in a single frame', () => {
    const joined = (values) => Math.exp(joinLogPValues(values.map(Math.log)));
    expect(joined(new Array(100).fill(1e-4))).toBeCloseTo(2 * Math.E * 1e-4, 10);
    expect(joined([1e-9, ...new Array(99).fill(0.5)]) / 2e-7).toBeCloseTo(1, 6);
  });
});

describe('a clip', () => {
  const byP = (p_value) => ({
    is_watermarked: p_value < 0.001,
    score: -Math.log10(p_value),
    p_value,
    rule: 'p < 0.001',
  });

  test('is judged by its own p-value, and not by that of its luckiest frame', () => {
    const clip = joinFrames([5e-4, 0.5, 0.5, 0.5].map(byP));
    expect(clip).toMatchObject({ is_watermarked: false, rule: 'p < 0.001', frames_detected: 0.25 });
    expect(clip.p_value).toBeCloseTo(0.004, 10);
    expect(clip.frame_scores).toHaveLength(4);
    expect(clip.frame_rule).toMatch(/mean of the frames' scores.*Bonferroni/);
  });

  test('keeps evidence that is too strong for a double', () => {
    const strong = { ...byP(Number.MIN_VALUE), log10_p: -900 };
    expect(joinFrames([strong, strong]).log10_p).toBeCloseTo(-900 + Math.log10(4), 6);
  });

  test('reads a message that no frame has whole', () => {
    const read = ['11100001', '00100001', '01000001'].map((bits) => ({
      is_watermarked: false,
      score: 0.875,
      score_name: 'bit accuracy',
      rule: 'bit accuracy ≥ 0.9',
      bit_acc: 0.875,
      bits,
      message: '?',
    }));
    const clip = joinFrames(read, { bits: '01100001', textBits: 8 });
    expect(clip).toMatchObject({ is_watermarked: true, score: 1, bit_acc: 1, message: 'a' });
    expect(clip.frame_rule).toMatch(/majority vote/);
    expect(clip).not.toHaveProperty('p_value');
  });

  test("follows most frames under a plugin's own rule, and averages only quantities", () => {
    const own = (is_watermarked, identity) => ({
      is_watermarked,
      identity,
      score: identity,
      rule: 'votes > 4',
      other_p: 0.1,
      map: [1, 2],
    });
    expect(joinFrames([own(true, 1), own(true, 1), own(false, 7)])).toEqual({
      is_watermarked: true,
      identity: 1,
      score: 3,
      rule: 'votes > 4 holds in more than half of the frames',
      frame_rule: "the mean of the frames' scores",
      frame_scores: [1, 1, 7],
      frames_detected: 2 / 3,
    });
    expect(joinFrames([own(true, 1), own(false, 1)]).is_watermarked).toBe(false);
    expect(joinFrames([{ score: 1 }, { score: 2 }])).not.toHaveProperty('is_watermarked');
  });
});
