import type { FileStore } from '../../core/host/file-store.ts';

/**
 * Forgets the file that `complaint` is about, and which files the host lacked, so that the next
 * download asks for them again. A host with no checksums can serve a cut file as if it were whole.
 */
export async function discardRefused(
  store: FileStore,
  source: string,
  complaint: string,
): Promise<void> {
  const manifest = (await store.shelves()).find((each) => each.source === source);
  if (!manifest || manifest.summary) return;
  const refused = Object.keys(manifest.files).filter((path) => complaint.includes(`${path}:`));
  for (const path of refused) manifest.files[path] = { stored: 0 };
  await store.save({ ...manifest, absent: [] });
  for (const path of refused) await store.remove(source, path);
}
