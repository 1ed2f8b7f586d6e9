import { MediaQuery } from 'svelte/reactivity';
import { SERIES_COLOURS } from '../../core/formats/display.ts';

const dark = new MediaQuery('prefers-color-scheme: dark');

/** Colours for a canvas, which cannot take them from the style sheet. Reactive. */
export function canvasTheme(): { text: string; grid: string } {
  return dark.current ? { text: '#9db0bb', grid: '#25333c' } : { text: '#526470', grid: '#e4eaee' };
}

export function seriesColour(index: number): string {
  // The palette's dark blue is too dim on a dark page, so it trades places with the light one.
  const place = index % SERIES_COLOURS.length;
  return SERIES_COLOURS[dark.current && (place === 0 || place === 4) ? 4 - place : place];
}
