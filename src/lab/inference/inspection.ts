/** What the Inspect page asks of its worker, and what it gets back. */

import type { KnownDetection } from '../../watermarks/pixel/known.ts';
import type { Detection, Panel } from '../../watermarks/watermark.ts';

/** How a latent watermark gets into its picture. */
export interface Mechanism {
  key: Panel[];
  /** The latent that carries the mark, and the pattern that it holds. */
  noise: Panel;
  embedded: Panel[];
  /** Set if the mark goes in before this step, counted from 1, and not at the start. */
  markedAt?: number;
  /** The latent after some of the steps. */
  frames: { step: number; latent: Panel }[];
}

export interface Inspection {
  unmarked: Blob;
  /** The marked picture. */
  picture: Blob;
  difference: Blob;
  /** The factor by which `difference` is amplified. */
  gain: number;
  psnr: number;
  /** Of a latent watermark. */
  mechanism?: Mechanism;
  /** Of a pixel watermark: the bits that it wrote. */
  bits?: string;
}

export interface InspectRequest {
  /** For a pixel watermark: the file name of a built-in photograph. */
  photograph?: string;
}

export interface AttackedInspection {
  picture: Blob;
  /** Of the attacked picture against the marked one, in dB. Unset if their sizes differ. */
  psnr?: number;
  detection: Detection;
  /** For a latent watermark: what inversion recovered, and its correlation with the marked latent. */
  inversion?: { noise: Panel; recovered: Panel[]; correlation: number };
  /** For DwtDct: what the detector of Stable Diffusion's and FLUX's marks says. */
  known?: KnownDetection;
}
