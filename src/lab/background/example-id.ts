/** The id under which the recorded example is opened like a run. */
export const EXAMPLE = 'example';
/** How many of the example's samples come with pictures. */
export const PICTURED = 6;

/** Where one of its pictures lies in the site. */
export function examplePicture(key: string): string {
  return `example/${key.slice(0, 16)}.jpg`;
}
