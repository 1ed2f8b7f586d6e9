import { fixture } from './fixtures.ts';

/** The files that test/oracles/metadata.py wrote, and how Pillow shows them. */
export const ORACLE = fixture('metadata');
export const bytesOf = (text) => Buffer.from(text, 'base64');
export const fileNamed = (name) => bytesOf(ORACLE.files[name]);
export const WIDE_PROFILE = bytesOf(ORACLE.wide_profile);
export const GENERATED = 'http://cv.iptc.org/newscodes/digitalsourcetype/trainedAlgorithmicMedia';

/** A stand-in for a watermark, which takes a picture of any size and raises each value by 2. */
export const brighter = {
  embed: async (image) => ({ ...image, data: image.data.map((value) => value + 2) }),
  detect: async () => ({ is_watermarked: true, score: 1 }),
};

export function xmpWith(attributes, body = '') {
  return `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
    <rdf:Description xmlns:i="http://iptc.org/std/Iptc4xmpExt/2008-02-29/" xmlns:t="http://purl.org/dc/terms/"
    ${attributes}>${body}</rdf:Description></rdf:RDF></x:xmpmeta>`;
}
