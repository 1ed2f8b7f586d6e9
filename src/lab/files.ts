import { InputError } from '../core/errors.ts';
import { checkFileSize } from '../core/text.ts';

export async function bytesOfFile(file: File, limit: number): Promise<Uint8Array> {
  checkFileSize(file.size, limit);
  const buffer = await file.arrayBuffer().catch(() => {
    throw new InputError(
      'it could not be read. It may be a folder, or have moved. Choose it again.',
    );
  });
  return new Uint8Array(buffer);
}
