import type { z } from 'zod';
import { InputError, withErrorContext } from '../core/errors.ts';
import { checkFileSize, decodeText, parseJson } from '../core/formats/text.ts';
import type { ModelFile, ModelFiles } from '../core/host/files.ts';
import { LIMITS } from '../core/limits.ts';
import { validate } from '../core/settings/schema.ts';

export async function requireFile(files: ModelFiles, path: string): Promise<ModelFile> {
  const file = await files.open(path);
  if (file) return file;
  throw new InputError(`${path} is missing. Check that the folder or the repository is complete.`);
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
