import { runFromScores } from '../../src/evaluation/runs/table-run.ts';

/** A run of made-up scores. Unmarked ones lie evenly from 0 to 1, and marked ones are higher by `lift`. */
export function runOfScores(watermarks, attacks, samples, lift) {
  const quoted = (text) => `"${text.replaceAll('"', '""')}"`;
  const rows = ['watermark,attack,sample,marked,score'];
  for (const [w, watermark] of watermarks.entries())
    for (const [a, attack] of attacks.entries())
      for (let sample = 0; sample < samples; sample++) {
        const start = `${quoted(watermark)},${quoted(attack)},${sample}`;
        const score = ((7 * sample + w) % samples) / samples;
        rows.push(`${start},0,${sample / samples}`, `${start},1,${score + lift(w, a)}`);
      }
  return runFromScores(rows.join('\n'), { target_fpr: 0.1 });
}
