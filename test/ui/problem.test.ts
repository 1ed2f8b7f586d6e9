import { expect, test } from 'vitest';
import { messageOf } from '../../src/core/errors.ts';
import { singleWatermarkProblem } from '../../src/ui/setup/problem.ts';
import { parseWatermark } from '../../src/watermarks/spec.ts';

function problemOf(given, path) {
  try {
    parseWatermark({ algorithm_name: 'DwtDct', ...given }, path);
  } catch (error) {
    return singleWatermarkProblem(messageOf(error));
  }
}

test.each([[{ bits: '012' }], [{ mesage: 'x' }], [{ bits: '01010101', message: 'x' }]])(
  "a session's bad watermark is shown as an experiment's is (%#)",
  (given) => {
    const problem = problemOf(given, 'session.watermark');
    expect(problem.path).toEqual(['watermarks', 0]);
    expect(problem).toEqual(problemOf(given, 'watermarks[0]'));
  },
);
