import { expect, test } from 'vitest';
import { InputError } from '../../../src/core/errors.ts';
import { readExperimentFile } from '../../../src/evaluation/experiment/experiment-file.ts';
import { parseExperiment } from '../../../src/evaluation/experiment/experiment.ts';
import { blobFile } from '../../../src/lab/files.ts';

/** Reads the first of the files. */
function read(files) {
  return readExperimentFile(Object.keys(files)[0], {
    async openFile(path) {
      if (!(path in files)) throw new InputError('there is no such file.');
      return blobFile(new Blob([files[path]]));
    },
  });
}

test('YAML gives the same experiment as JSON', async () => {
  const yaml =
    '# Mine\nversion: 1\nwatermarks: [GS]\nattacks:\n  JPEG:\n    - name: JPEGCompression\n      quality: 50\n';
  const attacks = { JPEG: [{ name: 'JPEGCompression', quality: 50 }] };
  expect(await read({ 'a.yml': yaml })).toEqual(
    parseExperiment({ version: 1, watermarks: ['GS'], attacks }),
  );
});

test('a number in quotes is a number, and text stays text', async () => {
  const experiment = await read({
    'a.yaml':
      'version: "1"\nseed:\xa0"7"\nwatermarks: [{algorithm_name: GS, label: "12", wm_key: "5"}]',
  });
  expect(experiment).toMatchObject({ seed: 7, watermarks: [{ label: '12', wm_key: 5 }] });
});

test.each([
  ['a.json', '{\n  "version": 1,\n}', /^a.json: line 3, column 1: .*Remove the comma/],
  ['a.json', '{"version": 1 "seed": 2}', /line 1, column 15: .*comma is missing/],
  ['a.yaml', 'version: 1\nwatermarks: [GS\nseed: 1', /line 3, column 1: this is not valid YAML/],
  [
    'a.json',
    '{"attacks": {"Blur": [],\n"Blur": []}}',
    /line 2, column 1: the name "Blur" is used twice/,
  ],
  ['a.yaml', 'attacks:\n  Blur: []\n  Blur: []', /line 3, column 3: the name "Blur" is used twice/],
  ['a.yaml', 'attacks: &a\n  Blur: *a', /Check its aliases/],
  ['a.json', '{"version": 1, "watermarks": ["GS", "GS"]}', /"GS"/],
])('%s with %j says where it is wrong', (name, text, message) =>
  expect(read({ [name]: text })).rejects.toThrow(message),
);

test("a key's path starts at the experiment's folder", async () => {
  const watermarks = ['keys/mine.json', { file: 'keys/mine.json', label: 'Again' }];
  const experiment = await read({
    'lab/a.json': JSON.stringify({ version: 1, watermarks }),
    'lab/keys/mine.json': '{"algorithm_name": "GS", "wm_key": 777}',
  });
  expect(experiment.watermarks).toMatchObject([
    { label: 'GS', wm_key: 777 },
    { label: 'Again', wm_key: 777 },
  ]);
});

test.each(['my-gs.json', 'my-gs-key'])('%s never leads to the public key', async (name) => {
  const given = { version: 1, watermarks: [name] };
  const message = await read({ 'a.json': JSON.stringify(given) }).catch((error) => error.message);
  expect(message).toContain(name);
  expect(message).not.toMatch(/Did you mean/);
  expect(() => parseExperiment(given)).toThrow(/key/);
});
