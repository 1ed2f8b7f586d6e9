/** Numbers as the page, the report and the terminal show them. */

/** Never rounds up to 1 or down to 0, which would claim a perfect result. */
export function formatRate(rate: number, digits = 3): string {
  if (Number.isNaN(rate)) return '–';
  const step = 10 ** -digits;
  if (rate < 1 && rate >= 1 - step / 2) return `>${(1 - step).toFixed(digits)}`;
  if (rate > 0 && rate < step / 2) return `<${step.toFixed(digits)}`;
  return rate.toFixed(digits);
}

/** The ends are rounded outwards, so that the interval shown contains the exact one. */
export function formatInterval([low, high]: readonly [number, number], digits = 2): string {
  const scale = 10 ** digits;
  return `${(Math.floor(low * scale) / scale).toFixed(digits)}–${(Math.ceil(high * scale) / scale).toFixed(digits)}`;
}

export function formatPercent(share: number): string {
  return `${Number((100 * share).toPrecision(6))}%`;
}

export function formatValue(value: number): string {
  if (!Number.isFinite(value)) return value > 0 ? '∞' : '−∞';
  const size = Math.abs(value);
  return value.toFixed(size >= 100 ? 1 : size >= 10 ? 2 : 3).replace('-', '−');
}

export function formatPValue(p: number): string {
  return p < 1e-300 ? '<1e-300' : p < 0.001 ? p.toExponential(1) : p.toFixed(3);
}

/** From the logarithm where a detection has one, so that a p-value below the smallest double still shows. A plugin may give none. */
export function formatDetectionP({
  p_value,
  log10_p,
}: {
  p_value?: number;
  log10_p?: number;
}): string {
  if (p_value === undefined) return '–';
  if (log10_p === undefined || log10_p > -300) return formatPValue(p_value);
  const exponent = Math.floor(log10_p);
  return `${Math.min(9.9, 10 ** (log10_p - exponent)).toFixed(1)}e${exponent}`;
}

export function formatChoices(count: number): string {
  return count > 1e9 ? `2^${Math.round(Math.log2(count))}` : count.toLocaleString('en');
}

export function formatDuration(seconds: number): string {
  if (seconds < 89.5) return `${Math.max(1, Math.round(seconds))} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export function formatBytes(bytes: number): string {
  if (bytes >= 1e9) return `${(bytes / 1e9).toFixed(1)} GB`;
  return bytes >= 1e6 ? `${Math.round(bytes / 1e6)} MB` : `${Math.ceil(bytes / 1e3)} kB`;
}

export function countOf(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? noun : plural}`;
}

export function formatList(items: readonly string[]): string {
  return new Intl.ListFormat('en-GB').format(items);
}

/** The colours of Okabe and Ito, which most colour-blind readers can tell apart. */
export const SERIES_COLOURS = [
  '#0072b2',
  '#e69f00',
  '#009e73',
  '#cc79a7',
  '#56b4e9',
  '#d55e00',
  '#a39a1b',
  '#8c8c8c',
  '#7b52c9',
];

/** A picture this narrow is shown enlarged, so it must be lossless and its pixels sharp. */
export function showsPixels(width: number): boolean {
  return width <= 128;
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
