export interface ModelFile {
  size: number;
  /** Where the file lies, if it is on a disk that the runtime can read. */
  path?: string;
  /** SHA-256, in hexadecimal. */
  digest(): Promise<string>;
  bytes(): Promise<Uint8Array>;
  /** Part of the file, where that can be had without the rest. */
  slice?(start: number, end: number): Promise<Uint8Array>;
}

/** The files of one model, by their path inside its folder. */
export interface ModelFiles {
  /** Undefined if the model has no such file. */
  open(path: string): Promise<ModelFile | undefined>;
}

/** A folder of the user's. */
export interface Folder extends ModelFiles {
  /** The paths of its files, with forward slashes. A link to what is listed already goes to `onRepeat` instead. */
  list(onRepeat?: (link: string, target: string) => void): Promise<string[]>;
}
