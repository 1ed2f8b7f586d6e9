import { type Box, checkImageSize, paste, type RgbImage } from '../../core/media/image.ts';
import { resize } from '../../core/pixels/resize.ts';
import type { Random } from '../../core/random/random.ts';
import { fields, flag, number } from '../../core/settings/schema.ts';
import { defineAttack } from '../define.ts';
import { arc, fillShape, placed } from './polygons.ts';
import {
  type Colour,
  filledImage,
  OWN_SIMULATION,
  pick,
  simulationNote,
  uniformIn,
  WHITE,
} from './simulation.ts';
import { typeset } from './text.ts';

const THEMES: { page: Colour; ink: Colour }[] = [
  { page: WHITE, ink: [24, 26, 30] },
  { page: [21, 24, 28], ink: [232, 234, 237] },
];
const GREY: Colour = [128, 136, 146];
const AVATARS: Colour[] = [
  [64, 132, 236],
  [226, 96, 72],
  [52, 168, 120],
];
const ACCOUNTS = ['daily_pictures', 'seen_today', 'photo.archive'];
const POSTS = ['Had to share this one!', 'Look what I found today.', 'Still thinking about this.'];
/** As a share of the shown picture's width. */
const FONT_SIZE = 0.04;

/** A post's heading above the picture, and its text and buttons below. */
function drawPost(page: RgbImage, picture: Box, ink: Colour, random: Random): void {
  const size = FONT_SIZE * picture.width;
  const bottom = picture.y + picture.height;
  const write = (text: string, indent: number, baseline: number, colour: Colour): void =>
    fillShape(
      page,
      placed(typeset(text).shape, [picture.x + indent * size, baseline], size),
      colour,
    );
  const avatar = arc([picture.x + 0.8 * size, picture.y - 1.2 * size], 0.8 * size);
  fillShape(page, [avatar], pick(random, AVATARS));
  write(pick(random, ACCOUNTS), 2.1, picture.y - 0.85 * size, ink);
  write(pick(random, POSTS), 0, bottom + 1.4 * size, ink);
  write('Like     Comment     Share', 0, bottom + 3 * size, GREY);
}

export const screenshot = defineAttack({
  name: 'Screenshot',
  title: 'Screenshot (simulated)',
  summary:
    'Simulates a screenshot of a post: the picture is scaled onto a light or dark page with text, and cut out with some of the page around it.',
  citation: OWN_SIMULATION,
  parameters: fields({
    margin: number(
      0,
      1,
      'How much of the page is kept, as a share of each side of the picture.',
    ).default(0.25),
    scale: number(
      0.05,
      2,
      "The size at which the screen shows the picture, as a share of the picture's own.",
    ).default(0.75),
    restore: flag("Scale the screenshot to the picture's size.").default(true),
  }),
  notes: simulationNote(
    "It scales the picture onto a drawn page and saves without loss. It has no display's colour profile, and no app's own compression.",
  ),
  apply(image, { margin, scale, restore }, { random, kernels }) {
    const { page: background, ink } = pick(random, THEMES);
    const [across, down] = [image.width, image.height].map((side) => {
      const shown = Math.max(1, Math.round(side * scale));
      const extra = Math.round(shown * margin);
      return {
        shown,
        whole: shown + extra,
        start: Math.round(extra * uniformIn(random, 0.35, 0.55)),
      };
    });
    checkImageSize(across.whole, down.whole);
    const box = { x: across.start, y: down.start, width: across.shown, height: down.shown };
    const page = filledImage(across.whole, down.whole, background);
    drawPost(page, box, ink, random);
    paste(page, resize(image, box, 'bilinear', kernels), box);
    return restore ? resize(page, image, 'bicubic', kernels) : page;
  },
});
