import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  withFreshKey,
  withKeyForSeed,
  writeKeyFile,
} from '../../../../src/watermarks/keys/key-file.ts';
import { payloadOf } from '../../../../src/watermarks/pixel/trustmark/parameters.ts';
import {
  capacityOf,
  correct,
  statedSchema,
  textOf,
  wordOf,
} from '../../../../src/watermarks/pixel/trustmark/payload.ts';
import { parseWatermark } from '../../../../src/watermarks/spec.ts';
import { fixture } from '../../../support/fixtures.ts';
import { flipped } from '../../../support/trustmark.ts';

const oracle = fixture('trustmark/code');
const fromHex = (hex) => BigInt(`0x${hex}`).toString(2).padStart(100, '0');
const parse = (settings) => parseWatermark({ algorithm_name: 'TrustMark', ...settings });
const payloadRead = (word) => correct(word, statedSchema(word))?.payload;
const payloadOfPackage = (found) => (found?.is_codeword ? found.payload : undefined);

describe('the code', () => {
  test("gives the test vector of Adobe's crate", () => {
    const data = '1011011110011000111111000000011111011111011100000110110110111';
    expect(wordOf(data, 1)).toBe(`${data}000110010101101111010011011000010000001`);
  });

  test('writes and corrects words as the package does, up to two errors past its reach', () => {
    expect(oracle.damaged.length).toBe(192);
    for (const [schema, sent, damaged, found] of oracle.damaged) {
      expect(wordOf(fromHex(sent).slice(0, capacityOf(schema)), schema)).toBe(fromHex(sent));
      expect(payloadRead(fromHex(damaged))).toBe(payloadOfPackage(found));
    }
  });

  test('accepts the random words that the package does, but for corrections of the padding', () => {
    const noise = createHash('shake128', { outputLength: 400_000 }).update('trustmark').digest();
    const words = Array.from(noise, (byte) => byte & 1)
      .join('')
      .match(/.{100}/g);
    expect(Object.keys(oracle.accepted).length / words.length).toBeCloseTo(0.025, 2);
    expect(words.map(payloadRead)).toEqual(
      words.map((_, i) => payloadOfPackage(oracle.accepted[i])),
    );
  });

  test.each([8, 5, 4, 3].map((most, schema) => ({ most, schema })))(
    'corrects any $most errors in schema $schema',
    ({ most, schema }) => {
      const length = capacityOf(schema);
      const bits = fc.array(fc.constantFrom('0', '1'), { minLength: length, maxLength: length });
      const errors = fc.uniqueArray(fc.nat(95), { maxLength: most });
      fc.assert(
        fc.property(bits, errors, (drawn, places) => {
          const payload = drawn.join('');
          const word = flipped(wordOf(payload, schema), places);
          expect(correct(word, schema)).toEqual({ schema, payload, errors: places.length });
        }),
      );
    },
  );
});

describe('a message', () => {
  test.each(oracle.texts)(
    'in schema %i, "%s" is the word of the package',
    (schema, message, word) => {
      const payload = payloadOf(parse({ schema, message }));
      expect(wordOf(payload, schema)).toBe(fromHex(word));
      expect(textOf(payload)).toBe(message);
    },
  );

  test('is no text if it has a control character, or bits after its last character', () => {
    const payload = payloadOf(parse({ message: 'Ada' }));
    for (const place of [30, 60]) expect(textOf(flipped(payload, [place]))).toBeUndefined();
  });

  test.each([
    [{ message: 'Ada 20267' }, 'message has 9 characters, but schema 1 carries at most 8'],
    [{ message: 'Zoë' }, 'message must be printable ASCII'],
    [{ schema: 0, bits: '1'.repeat(41) }, 'bits has 41 bits, but schema 0 carries at most 40'],
    [{ bits: '000' }, 'bits must hold a 1'],
    [{ schema: 4 }, 'schema must be a whole number from 0 to 3'],
    [{ variant: 'Z' }, 'variant cannot be "Z"'],
  ])('is refused, and never cut: %j', (settings, complaint) => {
    expect(() => parse(settings)).toThrow(complaint);
  });

  test('fills its schema in a fresh key, which reads back from its file', () => {
    const key = withFreshKey(parse({ schema: 3, variant: 'P' }));
    expect(key.bits).toHaveLength(75);
    expect(withKeyForSeed(key, 1).bits).toHaveLength(75);
    expect(parseWatermark(JSON.parse(writeKeyFile(key)))).toEqual(key);
  });
});
