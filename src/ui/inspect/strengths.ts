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
};
