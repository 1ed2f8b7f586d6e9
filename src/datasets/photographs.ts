/** What an experiment writes in place of a folder, for the photographs that ship with Tidemark. */
export const PHOTOGRAPHS = 'builtin:photographs';
