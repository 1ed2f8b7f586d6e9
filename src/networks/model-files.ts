import type { z } from 'zod';
import { InputError, withErrorContext } from '../core/errors.ts';
import { checkFileSize, decodeText, parseJson } from '../core/formats/text.ts';
import type { ModelFile, ModelFiles } from '../core/host/files.ts';
import { LIMITS } from '../core/limits.ts';
import { validate } from '../core/settings/schema.ts';

export const SINGLE_FILE_REMEDY =
  "Convert a single-file checkpoint with diffusers' from_single_file and save_pretrained.";

export async function requireFile(files: ModelFiles, path: string): Promise<ModelFile> {
  const file = await files.open(path);
  if (file) return file;
  throw new InputError(
    `${path} is missing. A model is a Stable Diffusion 1 or 2 in diffusers' folders: tokenizer, ` +
      'scheduler, text_encoder, unet and vae, or vae_encoder and vae_decoder in an ONNX export. ' +
      SINGLE_FILE_REMEDY,
  );
}

function textOf(file: ModelFile, path: string): Promise<string> {
  return withErrorContext(path, async () => {
    checkFileSize(file.size, LIMITS.textBytes);
    return decodeText(await file.bytes());
  });
}

export async function readText(files: ModelFiles, path: string): Promise<string> {
  return textOf(await requireFile(files, path), path);
}

/** An absent file counts as an empty object, so that the schema's defaults apply. */
export async function readConfig<S extends z.ZodType>(
  files: ModelFiles,
  path: string,
  schema: S,
): Promise<z.output<S>> {
  const file = await files.open(path);
  const text = file ? await textOf(file, path) : '{}';
  // Python writes these for floats, and diffusers' scheduler configs hold one.
  const standard = text.replace(/:\s*(-?Infinity|NaN)(?=\s*[,}])/g, ': null');
  return withErrorContext(path, () => validate(schema, parseJson(standard), ''));
}
