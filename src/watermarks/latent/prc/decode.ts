import { clamp, range } from '../../../core/math/numbers.ts';
import { type Code, pack, parity } from './code.ts';

const SURE = 1 - 1e-12;

/** Product-sum belief propagation. A belief is E[(−1)^bit]; the result is each bit's log odds of being 0. */
function propagate({ checks, weight, length }: Code, beliefs: Float64Array): Float64Array {
  const priors = beliefs.map((belief) => 2 * Math.atanh(belief));
  const messages = new Float64Array(checks.length);
  const heard = new Float64Array(weight);
  let totals = priors;
  for (let round = Math.floor(Math.log(length) / Math.log(weight)); round > 0; round--) {
    const next = priors.slice();
    for (let start = 0; start < checks.length; start += weight) {
      for (let k = 0; k < weight; k++)
        heard[k] = Math.tanh((totals[checks[start + k]] - messages[start + k]) / 2);
      for (let k = 0; k < weight; k++) {
        let others = 1;
        for (let j = 0; j < weight; j++) if (j !== k) others *= heard[j];
        const message = 2 * Math.atanh(clamp(others, -SURE, SURE));
        messages[start + k] = message;
        next[checks[start + k]] += message;
      }
    }
    totals = next;
  }
  return totals;
}

/** Solves for the payload from the surest bits that determine it. */
function solve({ rows, payloadLength }: Code, odds: Float64Array): number[] | undefined {
  const pivots = new Map<number, { row: Uint32Array; bit: number }>();
  const has = (row: Uint32Array, column: number): boolean =>
    ((row[column >> 5] >>> (column & 31)) & 1) === 1;
  for (const position of range(rows.length).sort((a, b) => Math.abs(odds[b]) - Math.abs(odds[a]))) {
    if (pivots.size === payloadLength) break;
    const equation = { row: rows[position].slice(), bit: Number(odds[position] < 0) };
    for (let column = 0; column < payloadLength; column++) {
      if (!has(equation.row, column)) continue;
      const pivot = pivots.get(column);
      if (!pivot) {
        pivots.set(column, equation);
        break;
      }
      for (let i = 0; i < pivot.row.length; i++) equation.row[i] ^= pivot.row[i];
      equation.bit ^= pivot.bit;
    }
  }
  if (pivots.size < payloadLength) return undefined;
  const payload = pack(new Uint8Array(payloadLength));
  for (const [column, { row, bit }] of [...pivots].sort(([a], [b]) => b - a))
    payload[column >> 5] |= (bit ^ parity(row, payload)) << (column & 31);
  return range(payloadLength).map((column) => Number(has(payload, column)));
}

/** The message's bits, or undefined if the test bits do not come out right. */
export function decode(code: Code, beliefs: Float64Array): number[] | undefined {
  const payload = solve(code, propagate(code, beliefs));
  const sound = payload && code.testBits.every((bit, i) => bit === payload[i]);
  return sound ? payload.slice(code.testBits.length + code.randomLength) : undefined;
}
