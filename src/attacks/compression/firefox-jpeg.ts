/**
 * From quality 90 on, Firefox's JPEG encoder keeps chroma at full size. Releases before 0.3 used it,
 * so there these attacks were gentler than they say, and their stored results must not be reused.
 */

import type { Settings } from '../../core/settings/method.ts';

/** The strongest combined distortion whose JPEG still has a quality of 90. */
const GENTLEST_COMBINED = 1 / 160;

function usesFineJpeg({ name, quality, kind, strength }: Settings): boolean {
  if (name === 'JPEGCompression') return Number(quality) >= 90 && Number(quality) < 100;
  const hasJpeg = name === 'CombinedDistortion' && (kind === 'all' || kind === 'degradation');
  return hasJpeg && Number(strength) <= GENTLEST_COMBINED;
}

export function wasWrongInFirefox(chain: readonly Settings[], host: string): boolean {
  return host.includes('Firefox/') && chain.some(usesFineJpeg);
}
