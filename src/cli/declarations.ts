/** What `detect` says of the metadata of files. */

import type { Platform } from '../core/host/platform.ts';
import {
  caveatsFor,
  credentialSentences,
  sourceTypeCode,
  unsignedSentences,
} from '../core/metadata/declaration-text.ts';
import { type Declarations, readDeclarations } from '../core/metadata/declarations.ts';
import { tell } from './io.ts';
import { readPictureFile } from './media.ts';

/** Reads the declarations of files, and says what each declares. */
export class DeclarationNotes {
  readonly #platform: Platform;
  readonly #told: Declarations[] = [];

  constructor(platform: Platform) {
    this.#platform = platform;
  }

  async read(file: string): Promise<Declarations> {
    const found = await readDeclarations(await readPictureFile(file), this.#platform);
    const say = (heading: string, sentences: string[]): void => {
      if (sentences.length === 0) return;
      // A line break in the file's text must not start a line that looks like ours.
      tell(`${heading}: ${file}: ${sentences.join(' ').replace(/\s+/g, ' ')}`);
      this.#told.push(found);
    };
    say('Declared', unsignedSentences(found));
    say('Content Credentials', credentialSentences(found));
    return found;
  }

  tellCaveats(): void {
    if (this.#told.length > 0) for (const caveat of caveatsFor(this.#told)) tell(`Note: ${caveat}`);
  }
}

/** In a table, a source type goes without its address, and is blank if there is none. */
export function withShortDeclared(row: object): object {
  const { declared } = row as Partial<Declarations>;
  return { ...row, declared: declared ? sourceTypeCode(declared) : undefined };
}
