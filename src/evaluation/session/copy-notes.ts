/** What the user is told of a marked copy's transparency, colours and metadata. */

import { formatList } from '../../core/formats/display.ts';
import type { CopyReport } from '../../core/metadata/copy.ts';
import { PARTS } from '../../core/metadata/metadata.ts';

/** What a viewer does to a file before it shows it. */
export interface Showing {
  converts: boolean;
  flattens: boolean;
}

export function copyNotes({ dropped, location, converted }: CopyReport): string[] {
  const lacks = (part: string): boolean => dropped.some((name) => name.endsWith(part));
  const notes = [
    dropped.length > 0 && `The marked copy lacks the original's ${formatList(dropped)}.`,
    lacks(PARTS.transparency) && 'What was transparent is white. PNG keeps transparency.',
    lacks(PARTS.profile) && 'Its colours may shift, which the PSNR does not count.',
    lacks(PARTS.manifest) &&
      'Marking breaks the signature of Content Credentials. Sign the marked copy again.',
    converted && 'The colours were converted from their profile to sRGB.',
    location === 'kept' && 'The copy says where the picture was made.',
    location === 'removed' && 'The location was left out.',
  ];
  return notes.filter((note) => typeof note === 'string');
}

export function lostWhenShown({ converts, flattens }: Showing, isDetected: boolean): string {
  const causes = [
    ...(converts ? ['converted to sRGB'] : []),
    ...(flattens ? ['put on a white background'] : []),
  ];
  const remedies = [
    ...(converts ? ['convert it to sRGB'] : []),
    ...(flattens ? ['give it a background'] : []),
  ];
  const loss = isDetected
    ? 'the mark is still detected, but its message is not whole'
    : 'the mark is no longer detected';
  return `Once the picture is ${formatList(causes)}, as in a screenshot, ${loss}. To avoid that, ${formatList(remedies)} before marking.`;
}
