/** What the columns of a table of scores can hold. Only the last two are required. */
export const COLUMN_ROLES = ['watermark', 'attack', 'sample', 'seed', 'marked', 'score'] as const;
export type ColumnRole = (typeof COLUMN_ROLES)[number];
