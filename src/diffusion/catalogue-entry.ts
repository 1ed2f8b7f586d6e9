import type { ListedFile } from '../core/host/file-store.ts';
import type { GenerationSettings } from './settings.ts';

/** Published weights that Tidemark offers. */
export interface DownloadEntry {
  id: string;
  title: string;
  summary: string;
  /** `owner/name@revision` on the Hugging Face Hub. Absent for a bundled model. */
  hub?: string;
  /** The approximate size of the download, in bytes. */
  bytes: number;
  licence: string;
  /** What the model needs of the machine. Absent if any machine can run it. */
  gpu?: {
    /** An estimate, which stands in where nothing was measured. */
    memoryBytes: number;
    /** The peak of GPU buffers in a run at the model's own size, counted with the real architecture on a recording device. */
    measuredBytes?: { fp16?: number; fp32?: number };
    /** Its largest tensor at its own size, if that is larger than Stable Diffusion's. */
    bufferBytes?: number;
  };
  /** Set for an ONNX export in half precision: the same model as safetensors, which any GPU can compute. */
  checkpoint?: string;
  recommended?: boolean;
  /** Whether Tidemark's authors have run these very weights. */
  verified: boolean;
  /** Files that must have this size and SHA-256, whatever a mirror says of them. */
  checksums?: Record<string, ListedFile>;
}

export interface CatalogueEntry extends DownloadEntry {
  /** Default: true. */
  readsPrompts?: boolean;
  /** Default: true. */
  hasAutoencoder?: boolean;
  defaults: GenerationSettings;
  /** Used in place of the repository's files of these names, which exports often lack. */
  configs?: Record<string, object>;
  /** For each path that the repository may lack, another repository that has it. */
  borrowed?: Record<string, string>;
}
