/** The name under which the marks of Stable Diffusion and FLUX are looked for, in place of a watermark's. */
export const KNOWN = 'known';

/** What a verdict on the known marks says of TrustMark, if its networks were not used. */
export const NOT_CHECKED = 'not checked';

export const NO_KNOWN_MARK =
  'Finding no mark does not show that a picture is real. Most generators write none, and resizing, cropping or JPEG usually removes these marks.';

export const KNOWN_MARK_FOUND = 'These marks are public, so anyone can add one to any picture.';

export const NO_MESSAGE =
  'A mark can be too faint to read and still be detected, so look for the message if you can guess it. A DWT mark of more than 64 bytes needs its length.';
