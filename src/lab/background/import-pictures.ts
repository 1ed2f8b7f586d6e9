import { CancelledError, InputError, withErrorContext } from '../../core/errors.ts';
import { hashBytes } from '../../core/formats/hash.ts';
import type { FileStore, Manifest, Transfers } from '../../core/host/file-store.ts';
import { LIMITS } from '../../core/limits.ts';
import { sum } from '../../core/math/numbers.ts';
import { SIGNATURE_BYTES } from '../../core/media/image-formats.ts';
import { mapSeries } from '../../core/queue.ts';
import { isClipName, looksLikePicture } from '../../datasets/picture-folder.ts';
import { CHUNK_BYTES } from '../../networks/downloads/cached-files.ts';
import { blobFile, bytesOfFile, type PickedFile } from '../files.ts';

/**
 * Copies a folder of pictures into the browser's store under `source`, so that a run on it outlasts
 * a reload. A failed or cancelled import leaves nothing.
 */
export async function importPictures(
  source: string,
  files: PickedFile[],
  store: FileStore,
  { signal, onProgress }: Transfers,
): Promise<void> {
  const manifest: Manifest = { version: 1, source, files: {}, absent: [] };
  const total = sum(files.map(([, { size }]) => size));
  // A huge video must not stop a folder of pictures, which leaves it out anyway.
  const hasPictures = (
    await mapSeries(files, ([path, file]) => looksLikePicture(path, blobFile(file)))
  ).includes(true);
  let loaded = 0;
  let pictures = 0;
  try {
    await store.save(manifest);
    for (const [path, file] of files) {
      if (signal?.aborted) throw new CancelledError();
      onProgress?.({ path: 'Pictures', phase: 'transferring', loaded, total });
      const isUsableClip = isClipName(path) && (file.size <= LIMITS.imageBytes || !hasPictures);
      const isPicture = isUsableClip || (await looksLikePicture(path, blobFile(file)));
      // For a file that is no picture, keep only its first bytes, so that a run can list it as skipped.
      const bytes = isPicture
        ? await withErrorContext(path, () => bytesOfFile(file, LIMITS.imageBytes))
        : new Uint8Array(await file.slice(0, SIGNATURE_BYTES).arrayBuffer());
      for (let offset = 0; offset < bytes.length; offset += CHUNK_BYTES)
        await store.write(source, path, offset, bytes.subarray(offset, offset + CHUNK_BYTES));
      manifest.files[path] = { stored: bytes.length, digest: hashBytes(bytes) };
      loaded += file.size;
      pictures += Number(isPicture);
    }
    if (pictures === 0)
      throw new InputError(
        'There are no pictures in it, and no clips. Choose PNG, JPEG, WebP, MP4 or WebM files.',
      );
    await store.save({ ...manifest, summary: { name: source } });
  } catch (error) {
    await store.remove(source);
    throw error;
  }
}
