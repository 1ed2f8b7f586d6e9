import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { PythonConnection } from '../../src/plugin-loader/python.ts';
import { connectScript } from '../../src/plugin-loader/script.ts';
import { arrayKernels } from '../../src/core/pixels/kernels.ts';
import { Random } from '../../src/core/random/random.ts';
import { methodsOfPlugin } from '../../src/plugins/methods.ts';
import { supervise } from '../../src/plugins/supervisor.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { pattern } from '../support/pattern.ts';
import { isRunning, writeFiles } from '../support/plugins.ts';
import { testPython } from '../support/python.ts';

const folder = temporaryFolder();
let python;
beforeAll(() => {
  python = testPython();
  vi.stubEnv('PYTHON', python);
});
afterAll(() => vi.unstubAllEnvs());
const picture = pattern(37, 21);

async function open(files, limit = { seconds: 60, remedy: '' }) {
  const path = writeFiles(folder, files);
  const connect = () => (path.endsWith('.py') ? new PythonConnection(path) : connectScript(path));
  return supervise(connect, limit);
}

async function recordOf(files) {
  const plugin = await open(files);
  await plugin.close();
  return plugin.record;
}

/** A plugin that evaluates its parameter `code`, so that one process serves many cases. */
const EVALUATING = {
  'evaluating.py': `
import os, subprocess, sys, time
import numpy as np
class Mark:
    name = "Mark"
    def embed(self, image, seed, code=""): return eval(code)
    def detect(self, image, code=""): return eval(code)
class Latent:
    name = "Latent"
    def embed_noise(self, noise, seed, code=""): return eval(code)
    def detect_noise(self, noise, code=""): return eval(code)
WATERMARKS = [Mark, Latent()]`,
  'evaluating.ts': `
const run = (code: string, image: object): unknown => new Function('image', code)(image);
export const WATERMARKS = [{
  name: 'Mark',
  parameters: { code: '' },
  embed: (image: object, seed: number, { code }: { code: string }) => run(code, image),
  detect: async (image: object, { code }: { code: string }) => run(code, image),
}];`,
};

async function evaluating(name) {
  const limit = { seconds: 60, remedy: 'Allow more.' };
  const plugin = await open({ [name]: EVALUATING[name] }, limit);
  afterAll(() => plugin.close());
  const [pixel, latent] = ['pixel', 'latent'].map(
    (wanted) => methodsOfPlugin(plugin).watermarks.find(({ kind }) => kind === wanted)?.method,
  );
  const noise = (code) => latent.create({ code }, { shape: [2, 3, 4] });
  return {
    limit,
    embed: (code) => pixel.create({ code }).embed(picture),
    detect: (code) => pixel.create({ code }).detect(picture),
    embedNoise: (code, data) => noise(code).embed(data, { seed: { seed: 0, sample: 0 } }),
  };
}

describe('a Python plugin', () => {
  let embed, detect, embedNoise, limit;
  beforeAll(async () => {
    ({ embed, detect, embedNoise, limit } = await evaluating('evaluating.py'));
  });

  test('gets and gives arrays exactly, whatever their layout in memory', async () => {
    expect(await detect('{"score": 1, "shape": image.shape, "at": image[2, 5]}')).toEqual({
      score: 1,
      shape: [21, 37, 3],
      at: [...picture.data.subarray(3 * (2 * 37 + 5), 3 * (2 * 37 + 6))],
    });
    expect(await embed('np.asfortranarray(image).astype(np.int64)')).toEqual(picture);
    const noise = new Random(1).normals(24);
    const flipped = await embedNoise('noise[::-1].astype(np.float64)', noise);
    expect([...flipped]).toEqual([...noise.subarray(12), ...noise.subarray(0, 12)]);
  });

  test('may print, write to its picture and return the scalars of NumPy', async () => {
    expect(await detect('[os.write(1, b"\\n"), image.fill(7), image.mean()][-1]')).toEqual({
      score: 7,
    });
    expect(
      await detect('{"score": np.float32(2), "p_value": np.array([0.005]), "seen": np.True_}'),
    ).toMatchObject({
      score: 2,
      p_value: 0.005,
      is_watermarked: true,
      rule: 'p < 0.01',
      seen: true,
    });
  });

  test.each([
    ['float("nan")', 'returned NaN as its score'],
    ['-np.inf', 'returned -Infinity as its score'],
    ['None', 'returned nothing as its score'],
    ['True', 'returned true as its score'],
    ['np.zeros(3)', 'returned [0,0,0] as its score'],
    ['{"p_value": 0.1}', 'returned nothing as its score'],
    ['{"score": 1, "p_value": 1.5}', 'returned 1.5 as p_value'],
    ['{"score": 1, "own": np.nan}', 'returned NaN as "own"'],
    ['{"score": 1, "marked": True}', '"marked", a name that Tidemark uses'],
    ['{"score": 1, "is_watermarked": "no"}', 'returned "no" as is_watermarked'],
    ['1 / 0', /Traceback.*evaluating\.py", line 7, in detect.*ZeroDivisionError/s],
    ['sys.exit(0)', 'SystemExit'],
    ['sys.exit("no weights. Give some.")', /evaluating\.py stopped: no weights\. Give some\.$/],
    ['sys.stdin.readline()[0]', 'IndexError'],
  ])('never scores %s', async (code, message) => {
    await expect(detect(code)).rejects.toThrow(message);
  });

  test.each([
    ['image[1:]', 'Mark.embed in evaluating.py returned a picture of the wrong shape: 37×20'],
    ['image[..., 0]', 'an array of shape (21, 37)'],
    ['image.transpose(2, 0, 1)', 'an array of shape (3, 21, 37)'],
    ['image / 255', 'float64 values'],
    ['image * np.nan', 'NaN'],
    ['image.astype(int) + 300', 'not bytes'],
    ['None', 'returned NoneType'],
  ])('has the picture %s refused', async (code, message) => {
    await expect(embed(code)).rejects.toThrow(message);
  });

  test('has noise of the wrong shape or with NaN refused', async () => {
    const noise = new Float32Array(24);
    await expect(embedNoise('noise.T', noise)).rejects.toThrow('shape (4, 3, 2)');
    await expect(embedNoise('noise + np.nan', noise)).rejects.toThrow('NaN');
  });

  test('keeps one process, which a crash or a hang ends with all that it started', async () => {
    const pidOf = async (code = 'os.getpid()') => (await detect(code)).score;
    const first = await pidOf();
    expect(await pidOf()).toBe(first);
    await expect(detect('os._exit(3)')).rejects.toThrow(/crashed.*exit code 3/);
    const second = await pidOf();
    const child = await pidOf('subprocess.Popen(["sleep", "60"]).pid');
    expect([first, second, child].map(isRunning)).toEqual([false, true, true]);
    limit.seconds = 0.2;
    await expect(detect('time.sleep(60)')).rejects.toThrow(/no answer in 0.2 seconds.*Allow more/);
    await expect.poll(() => [second, child].some(isRunning)).toBe(false);
  });
});

describe('a TypeScript plugin', () => {
  let embed, detect, limit;
  beforeAll(async () => {
    ({ embed, detect, limit } = await evaluating('evaluating.ts'));
  });

  test('gets bytes that clamp, and is checked as a Python one is', async () => {
    const white = await embed('return { ...image, data: image.data.map((value) => value + 255) }');
    expect(new Set(white.data)).toEqual(new Set([255]));
    await expect(embed('return { ...image, width: 3 }')).rejects.toThrow('bytes for a picture');
    await expect(detect('return 0 / 0')).rejects.toThrow('returned NaN as its score');
    await expect(detect('throw new Error("lost")')).rejects.toThrow(/lost.*evaluating\.ts:2:/s);
  });

  test('is started again after a crash, and stopped in an endless loop', async () => {
    await expect(detect('process.exit(4)')).rejects.toThrow('exit code 4');
    expect(await detect('return image.width')).toEqual({ score: 37 });
    limit.seconds = 0.2;
    await expect(detect('for (;;);')).rejects.toThrow('no answer');
  });
});

describe('loading', () => {
  const attack = (body = '') => `${body}
class A:
    name = "A"
    def apply(self, image, seed, radius: int = 2, gain=1.0, mode="soft", other=None):
        import late
        return image * 0 + isinstance(gain, float) + radius
ATTACKS = [A()]`;

  test('arguments with defaults are parameters', async () => {
    const plugin = await open({ 'parameters/a.py': attack(), 'parameters/late.py': '' });
    onTestFinished(() => plugin.close());
    const [method] = methodsOfPlugin(plugin).attacks;
    const settings = method.parameters.parse({ radius: 5, gain: 2 });
    expect(settings).toEqual({ radius: 5, gain: 2, mode: 'soft' });
    expect(method.parameters.safeParse({ radius: 0.5 }).success).toBe(false);
    const context = { random: new Random(0), kernels: arrayKernels };
    expect((await method.apply(picture, settings, context)).data[0]).toBe(6);
  });

  test("the record names the user's modules, data and packages, but not what the plugin writes", async () => {
    const body = `
import pywt, pathlib, lib.inner
HERE = pathlib.Path(__file__).parent
(HERE / "weights.bin").read_bytes()
(HERE / "log.txt").write_text("started")
(HERE / "log.txt").read_text()
FILES = ["../shared"]`;
    const { sha256, files, packages } = await recordOf({
      'uses/a.py': attack(body),
      'uses/late.py': 'def f():\n    from lib import later',
      'uses/lib/inner.py': '',
      'uses/lib/later.py': '',
      'uses/weights.bin': 'w',
      'uses/unused.py': '',
      'shared/more.bin': 'm',
    });
    const bytes = readFileSync(join(folder, 'uses/a.py'));
    expect(sha256).toBe(createHash('sha256').update(bytes).digest('hex'));
    expect(Object.keys(files).sort()).toEqual([
      '../shared/more.bin',
      'late.py',
      'lib/inner.py',
      'lib/later.py',
      'weights.bin',
    ]);
    expect(packages).toEqual({ PyWavelets: '1.9.0' });
  });

  test("a script's version follows its imports and packages, and not its name or place", async () => {
    const files = (place, amount, version) => ({
      [`${place}/${place}.js`]: `import { amount } from './amount.ts'; import name from 'named';
        export const ATTACKS = [{ name, parameters: { amount }, apply: (image) => image }];`,
      [`${place}/amount.ts`]: `export const amount: number = ${amount};`,
      [`${place}/node_modules/named/package.json`]: { version },
      [`${place}/node_modules/named/index.js`]: 'module.exports = "A";',
    });
    const cases = [
      files('a', 1, '1.0'),
      files('b', 1, '1.0'),
      files('c', 2, '1.0'),
      files('d', 1, '2.0'),
    ];
    const records = await Promise.all(cases.map(recordOf));
    const [first, ...rest] = records.map(
      (record) => methodsOfPlugin({ record }).attacks[0].version,
    );
    expect(rest.map((version) => version === first)).toEqual([true, false, false]);
  });

  test.each([
    ['a.py', 'def f(:', 'SyntaxError'],
    [
      'a.py',
      'class A:\n name = "A"\n def embed(s, i, d): 0\nWATERMARKS = [A()]',
      'has embed, but it needs embed and detect, or',
    ],
    ['a.js', 'export const WATERMARK = [];', 'it lists no method'],
    ['a.js', 'export const ATTACKS = [{ apply() {} }];', 'ATTACKS[0] has no name'],
    [
      'a.js',
      'export const ATTACKS = [{ name: "A", parameters: { label: 1 }, apply() {} }];',
      'which Tidemark uses',
    ],
    ['a.ts', 'const a: = 1;', /cannot be compiled.*a\.ts:1:9/s],
    ['a.js', 'import "not-installed";', 'npm install'],
  ])('%s with %s is refused', async (name, code, message) => {
    await expect(open({ [`refused/${name}`]: code })).rejects.toThrow(message);
  });

  test('a missing package is named, with the command that installs it', async () => {
    await expect(open({ 'refused/a.py': 'import imwatermark' })).rejects.toThrow(
      `needs the module torch, which ${python} does not have. If it is a package, install it with "${python} -m pip install torch"`,
    );
  });

  test('a missing interpreter is named', async () => {
    vi.stubEnv('PYTHON', 'no-such-python');
    onTestFinished(() => vi.stubEnv('PYTHON', python));
    await expect(open({ 'a.py': '' })).rejects.toThrow(
      /"no-such-python" was not found.*set PYTHON/,
    );
  });
});
