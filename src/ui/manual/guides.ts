import type { Page } from '../route.svelte.ts';

/** The guide to each page of the lab, and to a run's results. A test checks that each exists. */
export const GUIDES: Record<Page | 'run', string> = {
  lab: 'manual/getting-started.html',
  run: 'manual/reading-results.html',
  inspect: 'manual/getting-started.html#looking-inside-a-watermark',
  mark: 'manual/pictures.html#mark-pictures',
  detect: 'manual/pictures.html#check-pictures',
  learn: 'manual/primer.html',
  runs: 'manual/getting-started.html#what-the-page-keeps',
  keys: 'manual/keys.html',
  models: 'manual/models.html',
  own: 'manual/own-method.html',
  compare: 'manual/reading-results.html',
  share: 'manual/hosting.html#links',
};
