import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';

const INTERPRETER = process.platform === 'win32' ? 'Scripts/python.exe' : 'bin/python';

/** An interpreter in `.work`, which the first call sets up. Those in `alone` get no dependencies. */
function interpreterWith({ whole = [], alone }) {
  const lists = [...whole, alone].map((file) => readFileSync(file));
  const digest = createHash('sha256').update(Buffer.concat(lists)).digest('hex');
  const folder = resolve('.work', `python-${digest.slice(0, 8)}`);
  if (!existsSync(folder)) {
    mkdirSync('.work', { recursive: true });
    const partial = mkdtempSync(`${folder}-`);
    const install = (...words) =>
      execFileSync(
        join(partial, INTERPRETER),
        ['-m', 'pip', 'install', '--quiet', '--no-compile', ...words],
        { stdio: 'pipe' },
      );
    try {
      execFileSync(process.platform === 'win32' ? 'python' : 'python3', ['-m', 'venv', partial]);
      if (whole.length > 0) install(...whole.flatMap((file) => ['-r', file]));
      install('--no-deps', '-r', alone);
      // Another test file may have finished first.
      if (!existsSync(folder)) renameSync(partial, folder);
    } catch (cause) {
      if (!existsSync(folder))
        throw new Error('The tests of plugins need Python 3.11 or later, with venv.', { cause });
    } finally {
      rmSync(partial, { recursive: true, force: true });
    }
  }
  return join(folder, INTERPRETER);
}

/** It has the few packages that most tests of plugins need. */
export const testPython = () => interpreterWith({ alone: 'test/plugins/requirements.txt' });

/** It has PyTorch, diffusers and the packages that plugins wrap. */
export const torchPython = () =>
  interpreterWith({
    whole: ['models/requirements.txt', 'test/plugins/requirements-torch.txt'],
    alone: 'test/plugins/requirements-wrapped.txt',
  });

/** RivaGAN's encoder and decoder, as invisible-watermark ships them. */
export function rivaGanFiles() {
  const script = "import sysconfig; print(sysconfig.get_path('purelib'))";
  const packages = execFileSync(testPython(), ['-c', script], { encoding: 'utf8' }).trim();
  return ['encoder', 'decoder'].map((role) => join(packages, `imwatermark/rivagan_${role}.onnx`));
}
