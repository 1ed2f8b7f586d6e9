import { expect, onTestFinished, test, vi } from 'vitest';
import { PythonConnection } from '../../src/plugin-loader/python.ts';
import { methodsOfPlugin } from '../../src/plugins/methods.ts';
import { supervise } from '../../src/plugins/supervisor.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { flat } from '../support/pattern.ts';
import { writeFiles } from '../support/plugins.ts';
import { testPython } from '../support/python.ts';

const folder = temporaryFolder();

test('lists, tuples and None are parameters, and bits and two pictures reach their functions', async () => {
  vi.stubEnv('PYTHON', testPython());
  onTestFinished(() => vi.unstubAllEnvs());
  const path = writeFiles(folder, {
    'kinds/a.py': `
from pathlib import Path
import numpy as np
class Bits:
    name, message_length = "Bits", np.int64(3)
    def encode(self, image, bits, weights=Path(__file__).parent.parent / "kinds.bin"):
        self.signs = 2 * bits - 1
        return image
    def decode(self, image, bands=(1.0, 2.0), mask=None, label=None):
        return {"logits": self.signs[None], "given": repr((bands, mask))}
class Difference:
    name, higher_is_better = "Difference", False
    def measure(self, image, reference): return image.mean() - reference.mean()
WATERMARKS, METRICS = [Bits], [Difference]`,
    'kinds.bin': '',
  });
  const plugin = await supervise(() => new PythonConnection(path), { seconds: 60, remedy: '' });
  const picture = flat(0, 3);
  onTestFinished(() => plugin.close());
  expect(Object.keys(plugin.record.files)).toEqual(['../kinds.bin']);
  const { watermarks, metrics } = methodsOfPlugin(plugin);
  const [{ method }] = watermarks;
  const create = (given) => method.create(method.parameters.parse({ bits: '011', ...given }));
  await create({}).embed(picture);
  expect(await create({}).detect(picture)).toMatchObject({
    bit_acc: 1,
    given: '((1.0, 2.0), None)',
  });
  const found = await create({ bands: [3], mask: [['a']] }).detect(picture);
  expect(found.given).toBe("((3.0,), [['a']])");
  expect(metrics[0].higherIsBetter).toBe(false);
  expect(await metrics[0].measure(flat(9, 3), flat(4, 3))).toBe(5);
});
