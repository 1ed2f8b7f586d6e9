import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { readLink, writeLink } from '../../src/lab/link.ts';
import { attackLabels, isMisleading } from '../../src/ui/setup/attack-names.ts';
import { demoDraft, labelOf, toExperiment } from '../../src/ui/setup/form.ts';
import { draftOf } from '../../src/ui/setup/load-experiment.ts';
import { locateProblem } from '../../src/ui/setup/problem.ts';
import { catalogue, openTab, webStorage } from '../support/tabs.ts';

let methods;
beforeAll(async () => {
  ({ attacks: methods } = await catalogue());
});
const released = (name) =>
  readFileSync(`test/fixtures/stored/v1-release-0.2-page/${name}`, 'utf8').trim();
const withoutNames = (draft) => ({
  ...draft,
  otherMedia: undefined,
  attacks: draft.attacks.map(({ chain }) => chain),
});

test('the draft, the drafts put aside and the code of release 0.2 open whole, and are not written over', () => {
  const entries = JSON.parse(released('local-storage.json'));
  const [draft, aside] = ['draft', 'aside'].map((name) =>
    JSON.parse(entries[`tidemark/v1/${name}`]),
  );
  const local = webStorage(entries);
  const { workspace } = openTab(methods, local);
  const { lab } = workspace;
  expect(withoutNames(lab.value)).toEqual(withoutNames(draft));
  expect(withoutNames(lab.value.otherMedia.video)).toEqual(withoutNames(aside.video));
  expect(lab.value.otherMedia.video.prompts).toBe('a clip of my own');
  expect(attackLabels(lab.value.attacks, methods)).toEqual(draft.attacks.map(({ label }) => label));
  // That release let "JPEG 50" keep its name at quality 10.
  expect(lab.value.attacks.filter((attack) => isMisleading(attack, methods))).toMatchObject([
    { label: 'JPEG 50', chain: [{ quality: 10 }] },
  ]);
  expect(
    ['pixel', 'attack', 'latent'].map((kind) => workspace.code(kind, 'starter').value.text),
  ).toEqual(['// my watermark', '// my attack', 'starter']);

  lab.value.seed = 5;
  lab.save();
  const later = openTab(methods, local).workspace.lab;
  later.restore(later.status.undo);
  expect(withoutNames(later.value)).toEqual(withoutNames(aside.own));
  expect(later.earlierVersions()[0].value).toMatchObject({
    prompts: 'written over a link',
    seed: 5,
  });
  expect(local.entries).toMatchObject(entries);
});

test('in a link of release 0.2, a name follows its settings', () => {
  const text = released('link.txt');
  const { value } = openTab(methods, webStorage()).workspace.linkForm({
    text,
    shared: readLink(text),
  });
  expect(attackLabels(value.attacks, methods)[0]).toBe('JPEG 50');
  value.attacks[0].chain[0].quality = 10;
  expect(attackLabels(value.attacks, methods)[0]).toBe('JPEG 10');
});

test('a point of a sweep stays in it only while nothing but its swept number changes', () => {
  const attacks = {
    Mine: [
      { name: 'JPEGCompression', quality: [90, 30] },
      { name: 'Rotation', angle: 2 },
    ],
  };
  const draft = draftOf(
    parseExperiment({ version: 1, watermarks: ['GS'], attacks }),
    demoDraft(),
    methods,
  );
  draft.attacks[0].chain[0].quality = 80;
  draft.attacks[1].chain[1].angle = 5;
  const experiment = parseExperiment(toExperiment(draft, methods));
  expect(Object.keys(experiment.attacks)).toEqual(['Mine[quality=80]', 'JPEG 30 + Rotation 5']);
  expect(Object.keys(experiment.sweeps)).toEqual(['Mine[quality=80]']);
});

test('a link to a folder asks for it, and carries the hash of its pictures', () => {
  const experiment = {
    version: 1,
    watermarks: ['DwtDct'],
    pictures: { unmarked: 'local:holiday' },
  };
  const text = writeLink({ experiment, picturesIdentity: 'abc' }, false);
  const { value } = openTab(methods, webStorage()).workspace.linkForm({
    text,
    shared: readLink(text),
  });
  expect(value).toMatchObject({
    pictures: { unmarked: '' },
    senderPictures: { folders: { unmarked: 'local:holiday' }, identity: 'abc' },
  });
});

test('with the storage full, the page knows it, and a replacement can still be undone', () => {
  const local = webStorage();
  const code = openTab(methods, local).workspace.code('pixel', 'starter');
  local.isFull = true;
  code.value.text = 'mine';
  code.save();
  expect(code.status.isUnsaved).toBe(true);
  code.replace({ text: 'starter' }, 'Before starting again');
  code.restore(code.status.undo);
  expect(code.value.text).toBe('mine');
});

test.each([
  [
    { attacks: [{ label: 'JPEG 90,30', chain: [{ name: 'JPEGCompression', quality: '90,30' }] }] },
    ['attacks', 0, 0],
    'quality',
    /^JPEG 90,30: quality must be a whole number/,
  ],
  [
    {
      attacks: [
        {
          label: `a "]. ${'b'.repeat(70)}`,
          chain: [{ name: 'Rotation' }, { name: 'JPEGCompression', quality: 0 }],
        },
      ],
    },
    ['attacks', 0, 1],
    'quality',
    /b: quality must be/,
  ],
  [
    { samples: null },
    ['dataset'],
    'max_samples',
    /^Samples must be a whole number from 1 to \d+\.$/,
  ],
  [{ seed: -1 }, ['seed'], 'seed', /^Seed must be/],
  [
    {
      watermarks: [
        { algorithm_name: 'TR' },
        { algorithm_name: 'DwtDct', message: 'x'.repeat(9999) },
      ],
    },
    ['watermarks', 1],
    'message',
    /^DwtDct: message /,
  ],
  [
    { generation: { num_inference_steps: '' } },
    ['generation'],
    'num_inference_steps',
    /^Generation: num_inference_steps must be [^"]*$/,
  ],
])('error %# is placed at its field, and shows no path', (changes, path, field, summary) => {
  const draft = { ...demoDraft(), ...changes };
  const labels = {
    attacks: attackLabels(draft.attacks, methods),
    watermarks: draft.watermarks.map(labelOf),
  };
  expect.assertions(1);
  try {
    parseExperiment(toExperiment(draft, methods));
  } catch (error) {
    expect(locateProblem(error.message, labels)).toMatchObject({
      path,
      field,
      summary: expect.stringMatching(summary),
    });
  }
});
