import { hashBytes } from '../../src/core/formats/hash.ts';

export const digestOfBytes = (values) => hashBytes(Uint8Array.from(values)).slice(0, 16);

/** What each simulation makes of `pattern(96, 64)` with its defaults, under seed 0. Every platform must agree. */
export const WILD_DIGESTS = {
  Screenshot: '143e29026ba03052',
  ScreenPhoto: 'ce4b6a8e25639507',
  PrintAndScan: '9471b730fe7a781a',
  TextAndStickers: '780a1d2c2bcc4f2a',
  Collage: '09c330d96f23821a',
  PastedRegion: '15fd5ae7766c4647',
  RepeatedJPEGCompression: 'c0c3f51faba326d3',
  Gamma: '16a678876b37bc51',
  ColourQuantisation: '2af4dd28064d1415',
};
