import { singleWatermarkProblem } from '../setup/problem.ts';

/** Parts the error of a page with a message field into what belongs beside that field, and the rest. */
export function queueErrors(error: string | undefined): { message?: string; other?: string } {
  if (error === undefined) return {};
  const { field, text } = singleWatermarkProblem(error);
  if (field !== 'message' && field !== 'bits') return { other: text };
  return { message: text.replace(/^\w+/, field === 'bits' ? 'The bits' : 'The message') };
}
