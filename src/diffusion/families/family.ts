import type { ModelFiles } from '../../core/host/files.ts';
import type { StandaloneAutoencoder } from '../autoencoder.ts';
import type { ModelDescription } from '../model.ts';

export interface ListedFiles extends ModelFiles {
  /** True if a listing shows, without any download, that there is no such file. */
  lacks?(path: string): boolean;
}

/** Parts that take the place of a model's own, whose files are then not read. */
export interface Replacements {
  autoencoder?: StandaloneAutoencoder;
}

/** Models that share an architecture and a layout of files. Only a family's own folder names those files. */
export interface Family {
  /** What its files are, for an error: "a … with …". */
  layout: string;
  /** Reads small files alone. */
  recognises(files: ModelFiles): Promise<boolean>;
  /** Checks every config before it opens any weights, so that nothing is fetched in vain. */
  read(files: ListedFiles, replacements: Replacements): Promise<ModelDescription>;
  /** Matches the path of a denoiser's weights. Its first group is the model's folder. */
  weightsPath: RegExp;
}
