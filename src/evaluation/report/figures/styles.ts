import { SERIES_COLOURS } from '../../../core/formats/display.ts';
import type { Series } from './figure.ts';

const DASHES = [[], [6, 3], [2, 2], [9, 3, 2, 3]];
/** By their names in chart.js. */
const MARKERS = ['circle', 'rect', 'triangle', 'rectRot', 'crossRot'] as const;

/** More lines than this cannot be told apart by their dashes alone. */
export const DISTINCT_LINES = DASHES.length;

export interface Style {
  colour: string;
  dash: number[];
  marker: (typeof MARKERS)[number];
  lineWidth: number;
}

/** Series differ in their dashes and markers too, for print in grey. No two of the first 36 lines are alike. */
export function styleOf(
  { style }: Pick<Series, 'style'>,
  index: number,
  colourAt = (place: number): string => SERIES_COLOURS[place % SERIES_COLOURS.length],
): Style {
  if (style === 'reference')
    return { colour: '#858585', dash: [2, 3], marker: 'circle', lineWidth: 1 };
  const place = style ?? index;
  return {
    colour: colourAt(place),
    dash: DASHES[place % DASHES.length],
    marker: MARKERS[place % MARKERS.length],
    lineWidth: 2,
  };
}

export const hasLine = ({ shape = 'line' }: Pick<Series, 'shape'>): boolean =>
  shape === 'line' || shape === 'line and markers';

export const hasMarkers = ({ shape }: Pick<Series, 'shape'>): boolean =>
  shape === 'markers' || shape === 'line and markers';

/** The bars of a reference are pale and outlined, so that they differ in more than colour. */
export const barOpacity = ({ style }: Pick<Series, 'style'>): number =>
  style === 'reference' ? 0.25 : 0.75;

/** Many bands would hide their lines. */
export const bandOpacity = (seriesCount: number): number => Math.min(0.16, 0.5 / seriesCount);
