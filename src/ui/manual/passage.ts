/** A section of the manual, as the build writes it for search. */
export interface Passage {
  /** From the site's root. */
  address: string;
  page: string;
  heading: string;
  text: string;
}

export const PASSAGES_PATH = 'manual/search.json';
