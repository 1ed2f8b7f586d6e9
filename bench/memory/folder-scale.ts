// Peak memory of a run on 100 and on 1,000 files, and of a run on one 24-megapixel photograph.

import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { toJson } from '../../src/core/formats/text.ts';
import type { Report } from '../../src/evaluation/report/report.ts';
import { buildAll, CLI, inFolder, output, peakMemory, secondsOf } from '../support.ts';

const PHOTOGRAPHS = JSON.parse(readFileSync('models/photographs/files.json', 'utf8')) as string[];

/** Each file differs from the others, since equal ones would be computed once. */
async function writePictures(
  folder: string,
  count: number,
  width: number,
  height: number,
): Promise<void> {
  mkdirSync(folder);
  for (let index = 0; index < count; index++) {
    await sharp(join('models/photographs', PHOTOGRAPHS[index % PHOTOGRAPHS.length]))
      .resize(width + Math.floor(index / PHOTOGRAPHS.length), height)
      .jpeg({ quality: 92 })
      .toFile(join(folder, `${index}.jpg`));
  }
}

function measure(files: number, width: number, height: number): Promise<object> {
  return inFolder(async (folder) => {
    await writePictures(join(folder, 'pictures'), files, width, height);
    const job = {
      version: 1,
      pictures: { unmarked: 'pictures' },
      watermarks: ['DwtDct', 'DwtDctSvd'],
      attacks: { JPEG: [{ name: 'JPEGCompression', quality: 90 }] },
      metrics: ['PSNR'],
    };
    writeFileSync(join(folder, 'job.json'), JSON.stringify(job));
    const words = [CLI, 'run', join(folder, 'job.json'), '--out', join(folder, 'out')];
    let seconds = 0;
    const peak_mb = await peakMemory('dist/package/cli/', async () => {
      seconds = await secondsOf(() => output('node', words));
    });
    const { results } = JSON.parse(readFileSync(join(folder, 'out/report.json'), 'utf8')) as Report;
    return { files, width, height, scored: results[0].n_marked, seconds, peak_mb };
  });
}

buildAll();
const rows = [
  await measure(100, 512, 512),
  await measure(1000, 512, 512),
  await measure(1, 6000, 4000),
];
process.stdout.write(toJson(rows));
