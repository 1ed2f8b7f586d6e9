/** What the last link that was opened said about itself. */
export const linked = $state({ keysRemoved: false });
