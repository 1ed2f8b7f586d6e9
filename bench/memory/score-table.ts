// Time and peak resident memory of `report` on a million scores, of many samples and of many groups.

import { spawnSync } from 'node:child_process';
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toJson } from '../../src/core/formats/text.ts';
import { range } from '../../src/core/math/numbers.ts';
import { buildAll, CLI, inFolder, secondsOf } from '../support.ts';

const SCORES = 1_000_000;
const PRINT_PEAK =
  'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

function tableOf(watermarks: number, attacks: number): string {
  const rows = range(SCORES).map((row) => {
    const marked = row % 2;
    const watermark = Math.floor(row / 2) % watermarks;
    const attack = Math.floor(row / 2 / watermarks) % attacks;
    const sample = Math.floor(row / 2 / watermarks / attacks);
    const score = marked + 2 * Math.sin(row ** 2);
    return `W${watermark},a${attack},${sample},${marked},${score.toFixed(5)}\n`;
  });
  return `watermark,attack,sample,marked,score\n${rows.join('')}`;
}

buildAll();
const rows = [];
for (const [watermarks, attacks] of [
  [1, 5],
  [5, 20],
]) {
  const measured = await inFolder(async (folder) => {
    const file = join(folder, 'scores.csv');
    writeFileSync(file, tableOf(watermarks, attacks));
    let peakKib = 0;
    const seconds = await secondsOf(() => {
      const words = ['--import', PRINT_PEAK, CLI, 'report', file, '--out', folder];
      const { status, stderr } = spawnSync('node', words, {
        encoding: 'utf8',
        stdio: ['ignore', 'ignore', 'pipe'],
      });
      if (status !== 0) throw new Error(stderr);
      peakKib = Number(stderr.trim().split('\n').at(-1));
      return Promise.resolve();
    });
    return {
      file_mb: statSync(file).size / 1e6,
      seconds,
      peak_mb: Math.round((peakKib * 1024) / 1e6),
    };
  });
  rows.push({ watermarks, attacks, ...measured });
}
process.stdout.write(toJson(rows));
