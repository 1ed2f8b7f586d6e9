/** For each attack, the parameter that its slider moves, from harmless to harsh, and the step. */
export const STRENGTHS: Partial<
  Record<string, [parameter: string, from: number, to: number, step: number]>
> = {
  JPEGCompression: ['quality', 100, 1, 1],
  GaussianBlurring: ['radius', 0, 16, 0.5],
  GaussianNoise: ['sigma', 0, 200, 5],
  Rotation: ['angle', 0, 90, 1],
  CrSc: ['crop_ratio', 1, 0.4, 0.01],
  Brightness: ['factor', 1, 8, 0.1],
  Translation: ['dx', 0, 64, 1],
  Perspective: ['distortion_scale', 0, 0.45, 0.01],
  Resize: ['scale', 1, 0.02, 0.02],
  WebPCompression: ['quality', 100, 1, 1],
  Contrast: ['factor', 1, 8, 0.1],
  Hue: ['shift', 0, 0.5, 0.01],
  DiffusionPurification: ['purification_strength', 0, 1, 0.05],
  Mask: ['mask_ratio', 0, 1, 0.02],
  Overlay: ['num_strokes', 0, 300, 5],
  AdaptiveNoiseInjection: ['intensity', 0, 1, 0.02],
  Screenshot: ['margin', 0, 1, 0.02],
  ScreenPhoto: ['strength', 0, 1, 0.02],
  PrintAndScan: ['strength', 0, 1, 0.02],
  TextAndStickers: ['size', 0, 0.3, 0.01],
  Collage: ['scale', 1, 0.1, 0.02],
  PastedRegion: ['area', 1, 0, 0.02],
  RepeatedJPEGCompression: ['rounds', 0, 40, 1],
  Gamma: ['gamma', 1, 8, 0.1],
  ColourQuantisation: ['colours', 256, 2, 2],
  LocalRegeneration: ['area', 0, 1, 0.05],
};

/** How many steps an attack's slider has. */
export function notchesOf(attack: string): number {
  const [, from, to, step] = STRENGTHS[attack] ?? ['', 0, 0, 1];
  return Math.round(Math.abs(to - from) / step);
}

/** The attack at a position of its slider. Position 0 is no attack. */
export function attackAt(
  name: string,
  notch: number,
): { chain: unknown[]; value: number; title: string } {
  const [parameter, from, to, step] = STRENGTHS[name] ?? ['', 0, 0, 1];
  const value = Number((from + Math.sign(to - from) * notch * step).toFixed(2));
  if (notch === 0 || !parameter) return { chain: [], value, title: 'No attack' };
  return { chain: [{ name, [parameter]: value }], value, title: `${parameter} ${value}` };
}
