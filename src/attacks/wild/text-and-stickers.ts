import { range } from '../../core/math/numbers.ts';
import type { RgbImage } from '../../core/media/image.ts';
import type { Random } from '../../core/random/random.ts';
import { fields, integer, number } from '../../core/settings/schema.ts';
import { defineAttack } from '../define.ts';
import { arc, direction, fillShape, placed, type Point, type Shape } from './polygons.ts';
import {
  type Colour,
  OWN_SIMULATION,
  pick,
  simulationNote,
  uniformIn,
  WHITE,
} from './simulation.ts';
import { typeset, wrapText } from './text.ts';

const CAPTIONS = [
  ['WHEN YOU SEE IT', 'ME ON A MONDAY', 'WAIT FOR IT...', 'NO FILTER NEEDED'],
  ['BEST DAY EVER!', 'WISH YOU WERE HERE', 'TAG A FRIEND', 'TRUE STORY'],
];
/** As shares of the font size. */
const TYPE = { spacing: 0.06, leading: 1.05, capitals: 0.69, bold: 0.035, outline: 0.095 };
const STICKER_RADIUS = 1.1;
const BROWN: Colour = [84, 52, 16];

/** Layers within a radius of 1. The first gives the sticker its white border. */
function stickers(): [Shape, Colour][][] {
  const star = range(10).map((corner): Point => {
    const [x, y] = direction(45 + 6 * corner);
    return corner % 2 === 0 ? [x, y] : [0.48 * x, 0.48 * y];
  });
  const heart: Point[] = [
    ...arc([-0.45, -0.35], 0.5, 22, 55),
    ...arc([0.45, -0.35], 0.5, 35, 68),
    [0, 0.85],
  ];
  const smile = [...arc([0, 0.02], 0.58, 3, 27), ...arc([0, -0.25], 0.68, 24, 6)];
  const eyes = [arc([-0.3, -0.25], 0.11), arc([0.3, -0.25], 0.11)];
  return [
    [[[star], [255, 184, 28]]],
    [[[heart], [232, 48, 76]]],
    [
      [[arc([0, 0], 0.88)], [255, 206, 62]],
      [[smile, ...eyes], BROWN],
    ],
  ];
}

function drawSticker(canvas: RgbImage, radius: number, random: Random): void {
  const layers = pick(random, stickers());
  const centre: Point = [
    canvas.width * uniformIn(random, 0.08, 0.92),
    canvas.height * uniformIn(random, 0.15, 0.85),
  ];
  const turn = direction(random.integer(-4, 4));
  const scale = radius * uniformIn(random, 0.8, 1.2);
  fillShape(canvas, placed(layers[0][0], centre, scale, turn), WHITE, 0.1 * scale);
  for (const [shape, colour] of layers)
    fillShape(canvas, placed(shape, centre, scale, turn), colour);
}

function drawCaption(canvas: RgbImage, text: string, size: number, atTop: boolean): void {
  const lines = wrapText(text, (0.94 * canvas.width) / size, TYPE.spacing);
  const margin = 0.035 * canvas.height + TYPE.outline * size;
  const firstBaseline = atTop
    ? margin + TYPE.capitals * size
    : canvas.height - margin - (lines.length - 1) * TYPE.leading * size;
  for (const [index, line] of lines.entries()) {
    const { shape, width } = typeset(line, TYPE.spacing);
    const start: Point = [
      (canvas.width - width * size) / 2,
      firstBaseline + index * TYPE.leading * size,
    ];
    const letters = placed(shape, start, size);
    fillShape(canvas, letters, [0, 0, 0], TYPE.outline * size);
    fillShape(canvas, letters, WHITE, TYPE.bold * size);
  }
}

export const textAndStickers = defineAttack({
  name: 'TextAndStickers',
  title: 'Text and stickers',
  summary:
    'Simulates a meme: outlined captions at the top and bottom, and stickers at random places.',
  citation: OWN_SIMULATION,
  parameters: fields({
    size: number(
      0,
      0.5,
      "The font size, and about a sticker's radius, as a share of the picture's shorter side.",
    ).default(0.09),
    num_stickers: integer(0, 100, 'How many stickers.').default(3),
    num_captions: integer(0, 2, 'How many captions. The first is at the top.').default(2),
  }),
  notes: simulationNote(
    'It draws stock phrases and three kinds of opaque sticker, at places that ignore what the picture shows.',
  ),
  apply(image, { size, num_stickers, num_captions }, { random }) {
    const pixels = size * Math.min(image.width, image.height);
    if (pixels === 0) return image;
    const canvas = { ...image, data: new Uint8Array(image.data) };
    const captions = CAPTIONS.map((phrases) => pick(random, phrases));
    for (let count = 0; count < num_stickers; count++)
      drawSticker(canvas, STICKER_RADIUS * pixels, random);
    for (const [index, text] of captions.slice(0, num_captions).entries())
      drawCaption(canvas, text, pixels, index === 0);
    return canvas;
  },
});
