import { encode } from 'uqr';
import { range, sum } from '../../../core/math/numbers.ts';
import { indexOfMax } from '../../../core/math/tensor.ts';

/** Modules along a side of a version 1 code. */
export const QR_SIDE = 21;

function isFormat(row: number, column: number): boolean {
  const beside = (line: number, along: number): boolean =>
    line === 8 && along !== 6 && (along <= 8 || along >= 13);
  return beside(row, column) || beside(column, row);
}

/** The 136 modules of error correction, which differ between any two texts as if at random. */
export function isErrorCorrection(row: number, column: number): boolean {
  const inCorner = (row <= 8 && (column <= 8 || column >= 13)) || (row >= 13 && column <= 8);
  return column <= 14 && row !== 6 && column !== 6 && !inCorner;
}

/** The four penalties of ISO/IEC 18004. Up to version 8.2, Python's qrcode took them with the format modules blank. */
function penalty(code: boolean[][], blankFormat: boolean): number {
  const cells = code.map((line, row) =>
    line.map((dark, column) => Number(dark && !(blankFormat && isFormat(row, column)))),
  );
  const lines = [
    ...cells,
    ...range(QR_SIDE).map((column) => cells.map((line) => line[column])),
  ].map((line) => line.join(''));
  const runs = lines
    .flatMap((line) => line.match(/0{5,}|1{5,}/g) ?? [])
    .map((run) => run.length - 2);
  const finders = lines.flatMap((line) => line.match(/(?=10111010000|00001011101)/g) ?? []);
  const blocks = cells
    .slice(1)
    .flatMap((line, row) =>
      line
        .slice(1)
        .filter((cell, i) => (cell + line[i] + cells[row][i] + cells[row][i + 1]) % 4 === 0),
    );
  const imbalance = Math.floor(Math.abs((100 * sum(cells.flat())) / QR_SIDE ** 2 - 50) / 5);
  return sum(runs) + 3 * blocks.length + 40 * finders.length + 10 * imbalance;
}

/** A version 1, level H code, true where it is dark, with the mask that Python's qrcode chooses. */
export function qrCode(text: string, oldMask = false): boolean[][] {
  const codes = range(8).map(
    (maskPattern) =>
      encode(text, { ecc: 'H', minVersion: 1, maxVersion: 1, border: 0, maskPattern }).data,
  );
  return codes[indexOfMax(codes.map((code) => -penalty(code, oldMask)))];
}
