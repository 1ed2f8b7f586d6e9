import type { Lesson } from '../learn/lessons.ts';
import { demoDraft } from '../setup/form.ts';
import { openInspectLink } from './inspect-link.ts';
import type { SavedState } from './saved-state.ts';
import {
  defaultInspectSettings,
  type InspectSettings,
  type LessonProgress,
} from './view-settings.ts';
import { type Form, linkName, type OpenedLink, type Workspace } from './workspace.ts';

export interface LessonState {
  progress: SavedState<LessonProgress>;
  /** The controls that the lesson drives, if it has more than a threshold. */
  form?: Form;
  inspect?: SavedState<InspectSettings>;
}

/** A lesson that came in a link has a state apart from that of the same lesson on the Learn page. */
export function openLesson(
  workspace: Workspace,
  { id, view }: Lesson,
  link?: OpenedLink,
): LessonState {
  const name = link ? linkName(link) : `lesson/${id}`;
  const { choice, threshold = 100 } = link?.shared.lesson ?? {};
  const progress = workspace.open<LessonProgress>(`${name}/progress`, () => ({
    choice,
    threshold,
  }));
  if (view === 'threshold') return { progress };
  if ('lab' in view) {
    const form = link
      ? workspace.linkForm(link)
      : workspace.open(`${name}/form`, () => ({ ...demoDraft(), ...view.lab }), {
          keepsHistory: true,
        });
    return { progress, form };
  }
  if (link) return { progress, inspect: openInspectLink(workspace, link) };
  const inspect = workspace.open<InspectSettings>(
    `${name}/inspect`,
    () => ({
      ...defaultInspectSettings(),
      ...(view.photograph && { photograph: view.photograph }),
      key: view.inspect,
      modelSettings: { model: demoDraft().model, generation: {}, detection: {} },
    }),
    { keepsHistory: true },
  );
  return { progress, inspect };
}
