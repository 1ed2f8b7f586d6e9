/** Notices about the link that was last opened. */
export const linked = $state({ keysRemoved: false });
