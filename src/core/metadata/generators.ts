/** The settings that image generators write into their files. */

import { parseExif, TAGS } from './exif.ts';
import { decodeLoosely, type Metadata } from './metadata.ts';

export interface GeneratorSettings {
  /** The program whose format they have. Others may write the same. */
  name: string;
  /** As the file has them. */
  settings: string;
}

/** A keyword of a text, what its content must hold, and the program that writes it. The first match counts. */
const FORMATS: [keyword: string, content: RegExp, name: string][] = [
  ['invokeai_metadata', /^\s*\{/, 'InvokeAI'],
  ['invokeai_graph', /^\s*\{/, 'InvokeAI'],
  ['sd-metadata', /^\s*\{/, 'InvokeAI'],
  ['Dream', / -s ?\d+ /, 'InvokeAI'],
  ['parameters', /"sui_image_params"/, 'SwarmUI'],
  ['parameters', /"Fooocus v|\bVersion: Fooocus/, 'Fooocus'],
  ['prompt', /"class_type"/, 'ComfyUI'],
  ['workflow', /"last_node_id"/, 'ComfyUI'],
  ['parameters', /\bSteps: \d+, /, 'AUTOMATIC1111'],
  ['use_stable_diffusion_model', /./, 'Easy Diffusion'],
];
const USER_COMMENT = 37510;
/** Make, Model and ImageDescription. */
const COMFY_TAGS = [271, 272, 270];

/** Eight bytes name the encoding. Writers disagree on the byte order of UTF-16, so its zeros decide. */
function commentText(value: Uint8Array): string {
  const body = value.subarray(8);
  if (!decodeLoosely(value.subarray(0, 8)).startsWith('UNICODE')) return decodeLoosely(body);
  const zerosAt = (parity: number): number =>
    body.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  return new TextDecoder(zerosAt(0) >= zerosAt(1) ? 'utf-16be' : 'utf-16le').decode(body);
}

/** In JPEG and WebP files the same programs put their texts into EXIF fields. */
function textsInExif(bytes?: Uint8Array): Metadata['texts'] {
  const main = bytes && parseExif(bytes)?.main;
  const comment = main?.inner.get(TAGS.photo)?.fields.get(USER_COMMENT);
  const texts: Metadata['texts'] = comment ? [['parameters', commentText(comment.value)]] : [];
  for (const tag of COMFY_TAGS) {
    const text = decodeLoosely(main?.fields.get(tag)?.value ?? new Uint8Array());
    const keyword = /^(prompt|workflow):/i.exec(text)?.[1];
    if (keyword) texts.push([keyword.toLowerCase(), text.slice(keyword.length + 1)]);
  }
  return texts;
}

export function generatorOf(metadata: Metadata): GeneratorSettings | undefined {
  const texts = new Map([...textsInExif(metadata.exif), ...metadata.texts]);
  if (texts.get('Software')?.startsWith('NovelAI'))
    return { name: 'NovelAI', settings: texts.get('Comment') ?? texts.get('Description') ?? '' };
  for (const [keyword, content, name] of FORMATS) {
    const settings = texts.get(keyword) ?? '';
    if (content.test(settings)) return { name, settings };
  }
  return undefined;
}
