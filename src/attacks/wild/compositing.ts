/** Edits that put the picture, or a part of it, together with other pictures. */

import { crop, paste } from '../../core/media/image.ts';
import { resize } from '../../core/pixels/resize.ts';
import { choice, fields, flag, number } from '../../core/settings/schema.ts';
import { defineAttack } from '../define.ts';
import { pasteSoftly, randomRegion } from '../region.ts';
import { drawLandscape } from './landscape.ts';
import { filledImage, OWN_SIMULATION, simulationNote, WHITE } from './simulation.ts';

/** The white gap between cells, as a share of the shorter side. */
const GUTTER = 0.015;

export const collage = defineAttack({
  name: 'Collage',
  title: 'Collage',
  summary:
    'Simulates a collage of four: the whole picture is scaled into a random corner, and drawn landscapes fill the other cells.',
  citation: OWN_SIMULATION,
  parameters: fields({
    scale: number(0.05, 1, "The picture's share of each side of the collage.").default(0.6),
  }),
  notes: simulationNote(
    "The other cells are drawn landscapes, which are smoother than photographs. The collage has the picture's size.",
  ),
  apply(image, { scale }, context) {
    const gutter = Math.round(GUTTER * Math.min(image.width, image.height));
    const [columns, rows] = [image.width, image.height].map((side) => {
      const length = Math.max(1, Math.round(side * scale));
      const rest = side - length - gutter;
      const isFirst = context.random.integer(0, 1) === 0;
      return [
        { start: isFirst ? 0 : side - length, length },
        { start: isFirst ? side - rest : 0, length: rest },
      ];
    });
    const [own, ...others] = rows.flatMap((row) =>
      columns.map((column) => ({
        x: column.start,
        y: row.start,
        width: column.length,
        height: row.length,
      })),
    );
    const page = filledImage(image.width, image.height, WHITE);
    paste(page, resize(image, own, 'bicubic', context.kernels), own);
    for (const cell of others.filter(({ width, height }) => width > 0 && height > 0))
      paste(page, drawLandscape(cell, context), cell);
    return page;
  },
});

export const pastedRegion = defineAttack({
  name: 'PastedRegion',
  title: 'Pasted region',
  summary:
    'Simulates splicing: a rectangle of the picture is pasted, unscaled and with a soft edge, into a drawn landscape, or the other way round.',
  citation: OWN_SIMULATION,
  parameters: fields({
    area: number(0, 1, 'Share of the area that still shows the picture.').default(0.4),
    into: choice(
      ['landscape', 'picture'],
      'What the rectangle is pasted into. It is cut from the other.',
    ).default('landscape'),
    move: flag('Paste it at another place than it was cut from.').default(true),
  }),
  notes: simulationNote(
    'The region is a rectangle that follows no object, and the other picture is a drawn landscape, which is smoother than a photograph.',
  ),
  apply(image, { area, into, move }, context) {
    const share = into === 'landscape' ? area : 1 - area;
    const from = randomRegion(image, share, context.random);
    const elsewhere = randomRegion(image, share, context.random);
    const landscape = drawLandscape(image, context);
    const [source, target] = into === 'landscape' ? [image, landscape] : [landscape, image];
    return pasteSoftly(target, crop(source, from), move ? elsewhere : from);
  },
});
