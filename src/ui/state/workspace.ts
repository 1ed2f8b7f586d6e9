import type { Experiment } from '../../evaluation/experiment/experiment.ts';
import type { MethodInfo } from '../../lab/background/experiment-service.ts';
import type { Shared } from '../../lab/link.ts';
import { KNOWN } from '../../watermarks/pixel/known-advice.ts';
import { demoDraft, type Draft } from '../setup/form.ts';
import { draftOf, withSenderPictures } from '../setup/load-experiment.ts';
import { releasedCode, releasedDraft } from './migrations.ts';
import { SavedState, STATE_PREFIX, type StateOptions } from './saved-state.ts';
import { readJson, type Tab, writeJson } from './storage.ts';
import {
  defaultInspectSettings,
  type DetectSettings,
  type InspectSettings,
  type MarkSettings,
} from './view-settings.ts';

export type Form = SavedState<Draft>;

/** `text` is what follows `#/share/`. */
export interface OpenedLink {
  text: string;
  shared: Shared;
}

export interface EditedLink {
  text: string;
  savedAt: number;
}

const EDITED_LINKS = `${STATE_PREFIX}edited-links`;

/** A link starts with its version and checksum, which name its state. */
export function linkName({ text }: OpenedLink): string {
  return `link/${text.split('.', 2).join('.')}`;
}

/** The state of every view in one tab. Opening a view changes no other view's state. */
export class Workspace {
  /** The attacks that there are, which names are made from. Set it before a form is opened. */
  attacks: readonly MethodInfo[] = [];
  readonly #tab: Tab;
  readonly #states = new Map<string, unknown>();
  readonly #onOpen: (state: SavedState<object>) => void;

  constructor(tab: Tab, onOpen: (state: SavedState<object>) => void = () => undefined) {
    this.#tab = tab;
    this.#onOpen = onOpen;
  }

  open<T extends object>(name: string, initial: () => T, options?: StateOptions<T>): SavedState<T> {
    if (!this.#states.has(name)) {
      const state = new SavedState(name, initial(), this.#tab, options);
      this.#states.set(name, state);
      this.#onOpen(state as SavedState<object>);
    }
    return this.#states.get(name) as SavedState<T>;
  }

  get lab(): Form {
    return this.open('lab', demoDraft, {
      keepsHistory: true,
      migrate: () => releasedDraft(this.#tab.local, this.attacks),
      onSave: () => this.#noteEdit(),
    });
  }

  get inspect(): SavedState<InspectSettings> {
    return this.open('inspect', defaultInspectSettings, { keepsHistory: true });
  }

  get mark(): SavedState<MarkSettings> {
    return this.open<MarkSettings>('mark', () => ({
      watermark: 'DwtDctSvd',
      message: { text: '', field: 'message' },
      format: 'png',
    }));
  }

  get detect(): SavedState<DetectSettings> {
    return this.open<DetectSettings>('detect', () => ({ key: KNOWN, models: {} }));
  }

  /** The editor's text for one kind of method. */
  code(kind: string, starter: string): SavedState<{ text: string }> {
    return this.open(`code/${kind}`, () => ({ text: starter }), {
      keepsHistory: true,
      migrate: () => releasedCode(this.#tab.local, kind),
    });
  }

  linkForm(link: OpenedLink): Form {
    const { experiment, picturesIdentity, lesson } = link.shared;
    const initial = (): Draft => {
      const draft = draftOf(experiment as unknown as Experiment, demoDraft(), this.attacks);
      return { ...withSenderPictures(draft, picturesIdentity), fromLink: true };
    };
    return this.open(`${linkName(link)}/form`, initial, {
      keepsHistory: true,
      onSave: lesson ? undefined : () => this.#noteEdit(link.text),
    });
  }

  #edits(): { links: EditedLink[]; last?: string } {
    return readJson(this.#tab.local, EDITED_LINKS) ?? { links: [] };
  }

  /** `text` is that of the link whose form was edited, or unset for the lab's. */
  #noteEdit(text?: string): void {
    const { links, last } = this.#edits();
    if (text === last) return;
    const edited = text === undefined ? [] : [{ text, savedAt: Date.now() }];
    const others = links.filter((link) => link.text !== text);
    const record = { version: 1, last: text, links: [...edited, ...others] };
    writeJson(this.#tab.local, EDITED_LINKS, record);
  }

  /** The links whose forms the user has changed, newest first. */
  get editedLinks(): EditedLink[] {
    return this.#edits().links;
  }

  /** The link in whose form the user last wrote, unless that was the lab's. */
  get lastEditedLink(): string | undefined {
    return this.#edits().last;
  }
}
