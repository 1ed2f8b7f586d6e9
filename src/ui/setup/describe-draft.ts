import { PHOTOGRAPHS } from '../../datasets/photographs.ts';
import { IMPORTED } from '../../diffusion/catalogue.ts';
import type { MethodInfo } from '../../lab/background/experiment-service.ts';
import { attackLabels } from './attack-names.ts';
import { type Draft, labelOf } from './form.ts';

const MOST_PROMPT_CHARACTERS = 160;

/** The main settings of a form, by which the user can tell it from others. */
export function describeDraft(
  draft: Draft,
  methods: readonly MethodInfo[],
): [name: string, value: string][] {
  const { pictures, model, samples, seed, dataset, watermarks, attacks } = draft;
  const typed = draft.prompts.trim().replace(/\s*\n\s*/g, ' / ');
  const prompts =
    typed.length > MOST_PROMPT_CHARACTERS ? `${typed.slice(0, MOST_PROMPT_CHARACTERS)}…` : typed;
  const folder =
    pictures?.unmarked === PHOTOGRAPHS ? 'The built-in photographs' : pictures?.unmarked;
  const source: [string, string][] = pictures
    ? [['Pictures', folder?.replace(IMPORTED, '') || 'Not chosen yet']]
    : [
        ['Model', model],
        ['Prompts', dataset || prompts || 'None yet'],
        ['Samples', `${samples ?? 'None'}, with seed ${seed ?? 0}`],
      ];
  return [
    ['Watermarks', watermarks.map(labelOf).join(', ') || 'None'],
    ['Attacks', attackLabels(attacks, methods).join(', ') || 'None'],
    ...source,
  ];
}
