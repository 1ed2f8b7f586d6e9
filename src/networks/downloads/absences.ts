import type { Manifest } from '../../core/host/file-store.ts';
import type { Absence } from './download.ts';
import { PAGE_REMEDY } from './http.ts';

/**
 * A model has optional files, so no single answer shows that its address is wrong. This keeps the
 * answers, to explain a model that then proves incomplete.
 */
export class Absences {
  readonly #answers = new Map<Absence, string>();

  /** A listener for the download of `url`. */
  of(url: string): (answer: Absence) => void {
    return (answer) => void this.#answers.set(answer, this.#answers.get(answer) ?? url);
  }

  /** Undefined if files did arrive, and the others are plainly not there. */
  explain({ files }: Manifest): string | undefined {
    const hasFiles = Object.values(files).some(({ digest }) => digest);
    const [page, forbidden, notFound] = (['page', 403, 404] as const).map((answer) =>
      this.#answers.get(answer),
    );
    if (page && hasFiles)
      return `The server sent a web page in place of some files. If they are there, it may want you to sign in.`;
    if (page)
      return `${page} is a web page, and no file came from there. The address may be mistyped. ${PAGE_REMEDY}`;
    if (hasFiles) return undefined;
    if (forbidden)
      return `${forbidden} was refused with status 403, and no file came from there. The address is mistyped, or its files are not public.`;
    return (
      notFound &&
      `${notFound} was not found (status 404), and nor was any other file of a model. Check the address for a typing mistake: it must be that of the model's folder.`
    );
  }
}
