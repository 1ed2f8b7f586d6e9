import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { readLink, writeLink } from '../../src/lab/link.ts';
import { LESSONS } from '../../src/ui/learn/lessons.ts';
import { defaultDraft, resetForm, switchMedia } from '../../src/ui/setup/edit-form.ts';
import { demoDraft, toExperiment } from '../../src/ui/setup/form.ts';
import { draftOf } from '../../src/ui/setup/load-experiment.ts';
import { openLesson } from '../../src/ui/state/lesson-state.ts';
import { catalogue, openTab, webStorage } from '../support/tabs.ts';

const linkTo = (experiment, more = {}) => {
  const text = writeLink({ experiment, ...more }, false);
  return { text, shared: readLink(text) };
};
const SWEEP = { JPEG: [{ name: 'JPEGCompression', quality: [90, 30] }] };
const FILES = [
  { version: 1, watermarks: ['GS'], dataset: { prompts: ['from a file'] }, attacks: SWEEP },
  { version: 1, watermarks: ['TR'], attack_presets: ['suite'] },
  { version: 1, watermarks: ['VideoShield'] },
];
let methods, links;
beforeAll(async () => {
  methods = (await catalogue()).attacks;
  links = [linkTo(toExperiment(demoDraft(), methods)), linkTo(FILES[0])];
});
const LESSON_LINK = linkTo(FILES[1], { lesson: { id: 'quality' } });
const lessonForm = (id, link?) => (workspace) =>
  openLesson(
    workspace,
    LESSONS.find((each) => each.id === id),
    link,
  ).form;
const FORMS = [
  (workspace) => workspace.lab,
  (workspace) => workspace.linkForm(links[0]),
  (workspace) => workspace.linkForm(links[1]),
  lessonForm('quality'),
  lessonForm('forging'),
  lessonForm('quality', LESSON_LINK),
];
const editor = (workspace) => workspace.code('pixel', 'starter');
const VIEWS = [...FORMS, editor];
const STRENGTHS = { JPEGCompression: 'quality', Rotation: 'angle' };

const kindOf = (draft) => (draft.model === 'pocket-video' ? 'video' : 'image');
const pick = (list, number) => list[number % list.length];
const load = (form, experiment) =>
  form.replace(draftOf(parseExperiment(experiment), form.value, methods), 'Before a file');

/** What a user does in a form. `word()` gives a text that nobody has written before. */
const EDITS = {
  writePrompt({ value }, _number, word) {
    value.dataset = '';
    value.prompts += `\n${word()}`;
  },
  nameAttack({ value }, number, word) {
    const attack = pick(value.attacks, number);
    if (attack) attack.label = `${attack.label ?? ''}${word()}`;
  },
  changeStrength({ value }, number) {
    const steps = value.attacks
      .map(({ chain }) => chain[0])
      .filter(({ name }) => name in STRENGTHS);
    const step = pick(steps, number);
    if (step) step[STRENGTHS[step.name]] = 1 + number;
  },
  changeRadius({ value }, number) {
    if (value.watermarks[0].algorithm_name === 'TR') value.watermarks[0].w_radius = 25 + number;
  },
  reset: (form) => resetForm(form, defaultDraft(kindOf(form.value))),
  openFile: (form, number) => load(form, pick(FILES, number)),
  useSettingsOfOwnRun(form) {
    const experiment = toExperiment(form.value, methods);
    load(form, experiment);
    expect(Object.keys(toExperiment(form.value, methods).attacks)).toEqual(
      Object.keys(experiment.attacks),
    );
  },
  switchMedia: (form) =>
    switchMedia(form, kindOf(form.value), kindOf(form.value) === 'image' ? 'video' : 'image'),
  undo: (form) => form.restore(form.status.undo),
  restore: (form, number) => form.restore(pick(form.earlierVersions(), number)?.id),
};
const CODE_EDITS = {
  writeCode: (code, _number, word) => (code.value.text += word()),
  startAgain: (code) => code.replace({ text: 'starter' }, 'Before starting again'),
};

function expectTrueLabels(draft) {
  const { attacks, watermarks } = toExperiment(draft, methods);
  for (const [label, [step]] of Object.entries(attacks)) {
    if (label.includes('<') || !(step.name in STRENGTHS)) continue;
    expect(Number(/\d+/.exec(label)?.[0]), label).toBe(step[STRENGTHS[step.name]]);
  }
  for (const { label, w_radius } of watermarks)
    if (label?.startsWith('Radius')) expect(label).toBe(`Radius ${w_radius}`);
}

const steps = fc.array(
  fc.record({
    tab: fc.nat(1),
    // The lab comes up most, so that the two tabs often meet in it.
    view: fc.oneof(fc.constant(0), fc.nat(FORMS.length - 1)),
    action: fc.constantFrom(
      ...Object.keys({ ...EDITS, ...CODE_EDITS }),
      'writePrompt',
      'changeStrength',
      'reload',
      'reopen',
    ),
    number: fc.nat(80),
  }),
  { minLength: 10, maxLength: 40, size: 'max' },
);

test('no walk through edits, links, lessons, reloads and two tabs loses a word or mislabels a setting', () => {
  fc.assert(
    fc.property(steps, (walk) => {
      const local = webStorage();
      const tabs = [0, 1].map(() => ({ ...openTab(methods, local), edited: new Set() }));
      const shown = ({ workspace }) => VIEWS.map((view) => JSON.stringify(view(workspace).value));
      const written = [];
      const word = () => written[written.push(`<${written.length}>`) - 1];

      for (const { tab: index, view, action, number } of walk) {
        const tab = tabs[index];
        const before = tabs.map(shown);
        if (action === 'reopen') tabs[index] = { ...openTab(methods, local), edited: new Set() };
        else if (action === 'reload') {
          Object.assign(tab, openTab(methods, local, tab.session));
          const after = shown(tab);
          for (const place of tab.edited) expect(after[place]).toBe(before[index][place]);
        } else {
          const place = action in CODE_EDITS ? VIEWS.indexOf(editor) : view;
          const state = VIEWS[place](tab.workspace);
          ({ ...EDITS, ...CODE_EDITS })[action](state, number, word);
          state.save();
          const after = tabs.map(shown);
          if (after[index][place] !== before[index][place]) tab.edited.add(place);
          expect(after).toEqual(before.with(index, before[index].with(place, after[index][place])));
          if (action in EDITS) expectTrueLabels(state.value);
        }

        // Both tabs may be closed now, so a third must find every word.
        const { workspace } = openTab(methods, local);
        const found = JSON.stringify(
          VIEWS.map((each) => [each(workspace).value, each(workspace).earlierVersions()]),
        );
        expect(written.filter((each) => !found.includes(each))).toEqual([]);
        for (const link of links.filter((each) => workspace.linkForm(each).isChanged))
          expect(workspace.editedLinks.map(({ text }) => text)).toContain(link.text);
      }
    }),
  );
});
