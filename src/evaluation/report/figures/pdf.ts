/** A figure as vector PDF, with its font embedded. PDFKit is loaded when the first is asked for. */

import { TidemarkError } from '../../../core/errors.ts';
import { joinBytes } from '../../../core/math/tensor.ts';
import type { Platform } from '../../../core/host/platform.ts';
import { PARTIAL_RUN } from '../../runs/shards.ts';
import { codePointOf } from '../text-layout.ts';
import { drawFigure } from './draw.ts';
import type { Figure } from './figure.ts';
import {
  type Drawing,
  FONT_SIZE,
  INK,
  type Path,
  type Shape,
  type Text,
  UNITS_PER_INCH,
} from './shapes.ts';

const POINTS_PER_UNIT = 72 / UNITS_PER_INCH;
export const FONT_FILE = 'Arimo-Regular.ttf';

export interface FigurePdf {
  bytes: Uint8Array;
  /** For its caption, since the drawing has none: the figure's own, and any on its characters. */
  notes: string[];
}

const colourOf = (colour = INK): string => (colour === INK ? '#000000' : colour);

function paintPath(document: PDFKit.PDFDocument, path: Path): void {
  const { d, fill, stroke, lineWidth = 1, dash = [], opacity = 1 } = path;
  if (fill) document.fillColor(colourOf(fill), opacity).path(d).fill();
  if (!stroke) return;
  if (dash.length > 0) document.addContent(`[${dash.join(' ')}] 0 d`);
  document.strokeColor(colourOf(stroke), opacity).lineWidth(lineWidth).path(d).stroke();
}

function paintText(document: PDFKit.PDFDocument, { text, x, y, anchor, turned, fill }: Text): void {
  const before = anchor ? { middle: 0.5, end: 1 }[anchor] * document.widthOfString(text) : 0;
  document.translate(x, y).rotate(turned ? -90 : 0);
  document.fillColor(colourOf(fill));
  document.text(text, -before, 0, { lineBreak: false, baseline: 'alphabetic' });
}

function paint(document: PDFKit.PDFDocument, shape: Shape): void {
  document.save();
  if (shape.kind === 'path') paintPath(document, shape);
  else if (shape.kind === 'text') paintText(document, shape);
  else {
    const { png, x, y, width, height } = shape;
    document.image(png.slice().buffer as never, x, y, { width, height });
  }
  document.restore();
}

function bytesOf(document: PDFKit.PDFDocument): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  return new Promise((resolve, reject) => {
    document.on('data', (piece: Uint8Array) => pieces.push(piece));
    document.on('end', () => resolve(joinBytes(pieces)));
    document.on('error', reject);
  });
}

/** `value` with `change` applied to all the text in it. */
function mapText<T>(value: T, change: (text: string) => string): T {
  if (typeof value === 'string') return change(value) as T;
  if (Array.isArray(value)) return value.map((item: unknown) => mapText(item, change)) as T;
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
  const entries = Object.entries(value).map(([name, item]) => [name, mapText(item, change)]);
  return Object.fromEntries(entries) as T;
}

/** The one note that is drawn, so that a part of a run cannot pass for the whole without its caption. */
function withPartialLine(drawing: Drawing, { notes }: Figure): Drawing {
  const text = notes.find((note) => note.startsWith(PARTIAL_RUN));
  if (!text) return drawing;
  const height = drawing.height + 2 * FONT_SIZE;
  const line: Text = { kind: 'text', text, x: 0, y: height - FONT_SIZE / 2 };
  return { ...drawing, height, shapes: [...drawing.shapes, line] };
}

/** Loads the font once, for any number of figures. */
export async function openPdfWriter(
  platform: Pick<Platform, 'bundled'>,
): Promise<(figure: Figure) => Promise<FigurePdf>> {
  const [{ PDFDocument, readFont }, file] = await Promise.all([
    import('./pdf-library.ts'),
    platform.bundled('fonts').open(FONT_FILE),
  ]);
  if (!file)
    throw new TidemarkError(`models/fonts/${FONT_FILE} is missing. Install Tidemark again.`);
  const font = await file.bytes();
  const glyphs = new Set((readFont(font) as { characterSet: number[] }).characterSet);
  // The font has Hebrew, but PDFKit cannot order a line that runs both ways.
  const canSet = (character: string): boolean =>
    glyphs.has(character.codePointAt(0) ?? 0) && !/\p{Script=Hebrew}/u.test(character);
  return async (figure) => {
    const coded = mapText(figure, (text) =>
      text.replace(/[^ -~]/gu, (each) => (canSet(each) ? each : `(${codePointOf(each)})`)),
    );
    const { width, height, shapes } = withPartialLine(drawFigure(coded), figure);
    const document = new PDFDocument({
      size: [width * POINTS_PER_UNIT, height * POINTS_PER_UNIT],
      margin: 0,
      font: font as never,
      // Transparency needs 1.4. A fixed date makes the same figure the same file.
      pdfVersion: '1.4',
      info: { Title: figure.title, Creator: 'Tidemark', CreationDate: new Date(0) },
    });
    const bytes = bytesOf(document);
    document.scale(POINTS_PER_UNIT).fontSize(FONT_SIZE).lineJoin('round');
    for (const shape of shapes) paint(document, shape);
    document.end();
    const hasCodes = drawFigure(figure).shapes.some(
      (shape) => shape.kind === 'text' && ![...shape.text].every(canSet),
    );
    return { bytes: await bytes, notes: [...figure.notes, ...(hasCodes ? [CODES_NOTE] : [])] };
  };
}

export const CODES_NOTE =
  "A character that the figure's font lacks is shown as its Unicode number. The font has Latin, Greek and Cyrillic letters.";
