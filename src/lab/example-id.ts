/** The id under which the recorded example is opened like a run. */
export const EXAMPLE = 'example';
/** Its first samples come with pictures. */
export const PICTURED = 6;
