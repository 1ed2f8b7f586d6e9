import { z } from 'zod';
import { InputError, quote, withErrorContext } from '../core/errors.ts';
import { hashOf } from '../core/formats/hash.ts';
import { parseJson } from '../core/formats/text.ts';
import type { ModelFiles } from '../core/host/files.ts';
import { anyObject, integer, validate } from '../core/settings/schema.ts';
import { readConfig, readText } from '../networks/model-files.ts';

const START = '<|startoftext|>';
const END = '<|endoftext|>';
const WORDS = String.raw`<\|startoftext\|>|<\|endoftext\|>|'s|'t|'re|'ve|'m|'ll|'d|[\p{L}]+|[\p{N}]|[^\s\p{L}\p{N}]+`;

const token = z.union([z.string(), z.object({ content: z.string() }).transform((t) => t.content)]);
const tokenizerConfig = z.object({
  pad_token: token.nullish(),
  model_max_length: integer(3, 512, 'Tokens in a prompt.').catch(77),
});

export interface Tokenizer {
  identity: string;
  length: number;
  /** Always `length` ids: a long prompt is cut and a short one padded. */
  encode(prompt: string): number[];
}

/** CLIP's tokenizer in the form that Hugging Face's tokenizers take, which exports seldom include. */
function clipDefinition(vocab: Record<string, number>, merges: string[], pad: string): object {
  const byteLevel = { type: 'ByteLevel', add_prefix_space: false, trim_offsets: true };
  return {
    added_tokens: [...new Set([START, END, pad])].map((content) => ({
      id: vocab[content],
      content,
      special: true,
      normalized: false,
    })),
    normalizer: {
      type: 'Sequence',
      normalizers: [
        { type: 'NFC' },
        { type: 'Replace', pattern: { Regex: String.raw`\s+` }, content: ' ' },
        { type: 'Lowercase' },
      ],
    },
    pre_tokenizer: {
      type: 'Sequence',
      pretokenizers: [
        { type: 'Split', pattern: { Regex: WORDS }, behavior: 'Removed', invert: true },
        byteLevel,
      ],
    },
    post_processor: null,
    decoder: byteLevel,
    model: { type: 'BPE', vocab, merges, unk_token: END, end_of_word_suffix: '</w>' },
  };
}

const combinedFile = z.object({
  added_tokens: z.array(z.object({ content: z.string() })).default([]),
  model: z.object({
    end_of_word_suffix: z.literal('</w>', "is not CLIP's. Use the model's CLIP tokenizer."),
    vocab: anyObject,
    merges: z.array(z.union([z.string(), z.array(z.string()).transform((pair) => pair.join(' '))])),
  }),
});

/** The texts of vocab.json and merges.txt. Newer versions of transformers save only tokenizer.json. */
async function readVocabulary(files: ModelFiles, folder: string): Promise<[string, string]> {
  const path = `${folder}tokenizer.json`;
  if ((await files.open(`${folder}vocab.json`)) ?? !(await files.open(path)))
    return [
      await readText(files, `${folder}vocab.json`),
      await readText(files, `${folder}merges.txt`),
    ];
  // This is not read as a config, whose repair of Python's NaN could alter a token.
  const text = await readText(files, path);
  return withErrorContext(path, (): [string, string] => {
    const { added_tokens: added, model } = validate(combinedFile, parseJson(text), '');
    const extra = added.find(({ content }) => !Object.hasOwn(model.vocab, content));
    if (extra)
      throw new InputError(
        `the added token ${quote(extra.content)} is not supported. Use the base model's tokenizer.`,
      );
    return [JSON.stringify(model.vocab), model.merges.join('\n')];
  });
}

export async function hasTokenizer(files: ModelFiles, folder: string): Promise<boolean> {
  const file =
    (await files.open(`${folder}vocab.json`)) ?? (await files.open(`${folder}tokenizer.json`));
  return file !== undefined;
}

export async function loadTokenizer(files: ModelFiles, folder: string): Promise<Tokenizer> {
  const [vocabText, mergesText] = await readVocabulary(files, folder);
  const config = await readConfig(files, `${folder}tokenizer_config.json`, tokenizerConfig);
  // Stable Diffusion 2 names its pad token, "!", only here.
  const special = await readConfig(files, `${folder}special_tokens_map.json`, tokenizerConfig);
  const pad = special.pad_token ?? config.pad_token ?? END;
  const length = config.model_max_length;
  const vocab = withErrorContext(`${folder}vocab.json`, () => {
    const entries = validate(anyObject, parseJson(vocabText), '');
    const missing = [START, END, pad].find((name) => typeof entries[name] !== 'number');
    if (missing) throw new InputError(`${missing} is missing. Use the model's CLIP vocabulary.`);
    return entries as Record<string, number>;
  });
  const merges = mergesText.split('\n').filter((line) => line && !line.startsWith('#version'));
  const { Tokenizer: Splitter } = await import('@huggingface/tokenizers');
  const clip = new Splitter(clipDefinition(vocab, merges, pad), {});
  return {
    identity: hashOf([vocabText, merges, pad, length]),
    length,
    encode(prompt) {
      const words = clip.encode(prompt, { add_special_tokens: false }).ids.slice(0, length - 2);
      const padding = new Array<number>(length - 2 - words.length).fill(vocab[pad]);
      return [vocab[START], ...words, vocab[END], ...padding];
    },
  };
}
