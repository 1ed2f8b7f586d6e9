import type { Figure } from '../../evaluation/report/figures/figure.ts';
import { svgFile } from '../../evaluation/report/figures/svg.ts';
import { runTransfer } from '../engine/background.ts';
import { download } from './download.ts';

export function saveSvg(figure: Figure): void {
  download(new Blob([svgFile(figure)], { type: 'image/svg+xml' }), `${figure.name}.svg`);
}

/** The drawing alone. It gives what the user must be told about it. */
export async function savePdf(figure: Figure): Promise<string | undefined> {
  const { pdf, warning } = await runTransfer.figureForPaper(figure);
  download(pdf, `${figure.name}.pdf`);
  return warning;
}

/** The float that shows the PDF, with the notes in its caption. */
export async function saveLatex(figure: Figure): Promise<void> {
  download((await runTransfer.figureForPaper(figure)).latex, `${figure.name}.tex`);
}

/** At four pixels to the unit, which is sharp in print. */
export async function savePng(figure: Figure): Promise<void> {
  const image = Object.assign(new Image(), {
    src: `data:image/svg+xml,${encodeURIComponent(svgFile(figure))}`,
  });
  await image.decode();
  const canvas = new OffscreenCanvas(4 * image.width, 4 * image.height);
  canvas.getContext('2d')?.drawImage(image, 0, 0, canvas.width, canvas.height);
  download(await canvas.convertToBlob(), `${figure.name}.png`);
}
