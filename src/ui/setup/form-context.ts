import { createContext } from 'svelte';
import type { MediaKind } from '../../core/media/media.ts';
import type { Form } from '../state/workspace.ts';
import type { Draft } from './form.ts';
import type { Problem } from './problem.ts';

/** What the controls of a form share. The form is that of the lab, of a link or of a lesson. */
interface FormContext {
  form: Form;
  draft: Draft;
  kind(): MediaKind;
  /** The present problem, if it lies in these settings or in a part of them. */
  problemIn(...path: (string | number)[]): Problem | undefined;
}

export const [getFormContext, setFormContext] = createContext<FormContext>();
