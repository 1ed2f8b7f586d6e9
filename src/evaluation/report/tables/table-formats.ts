import { writeTable } from '../../../core/formats/table.ts';
import { showControls } from '../../../core/formats/text.ts';
import { partialSentence } from '../../runs/shards.ts';
import { oneLine } from '../latex/escape.ts';
import { latexTabulars } from '../latex/tables.ts';
import { type Cell, rankOf, type Table, textOf } from './table.ts';

function escapeMarkdown(text: string): string {
  return showControls(oneLine(text)).replace(/[\\`*_[\]<>|&~$]/g, '\\$&');
}

function markdownCell(cell: Cell): string {
  const text = escapeMarkdown(textOf(cell));
  const rank = rankOf(cell);
  return rank ? { best: `**${text}**`, tied: `<ins>${text}</ins>` }[rank] : text;
}

export const TABLE_FORMATS = {
  csv: ({ header, rows, partial }: Table): string =>
    writeTable(
      partial ? [...header, 'Partial run'] : header,
      rows.map((row) =>
        (partial ? [...row, partial] : row).map((cell) =>
          typeof cell === 'string' ? cell : cell.value,
        ),
      ),
    ),
  md({ header, rows, notes, partial }: Table): string {
    const alignment = header.map((_, column) =>
      rows.some((row) => typeof row[column] !== 'string') ? '--:' : '---',
    );
    const text = [header.map(markdownCell), alignment, ...rows.map((row) => row.map(markdownCell))]
      .map((line) => `| ${line.join(' | ')} |\n`)
      .join('');
    const below = [...(partial ? [partialSentence(partial)] : []), ...notes].join(' ');
    return below ? `${text}\n${escapeMarkdown(below)}\n` : text;
  },
  tex: latexTabulars,
};
