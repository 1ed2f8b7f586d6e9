// A metric that compares a picture with its reference: the mean absolute error.

/** @typedef {{ width: number, height: number, data: Uint8ClampedArray }} Picture RGB bytes, row by row. */

export const METRICS = [
  {
    name: 'MyMetric',
    unit: 'levels',
    higher_is_better: false,

    /** @type {(image: Picture, reference: Picture) => number} */
    measure({ data }, reference) {
      const total = data.reduce((sum, value, i) => sum + Math.abs(value - reference.data[i]), 0);
      return total / data.length;
    },
  },
];
