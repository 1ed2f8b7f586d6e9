import { fromRgba, type RgbImage } from '../../core/media/image.ts';
import { lazy } from '../../core/queue.ts';
import { drawFrame } from './canvas.ts';

/**
 * Safari ignores the `format` of `copyTo`, and copies a frame's own planes without an error. A YUV frame
 * is used to find out, since one in BGR order would give the same layout either way.
 */
const copyToConverts = lazy(async (): Promise<boolean> => {
  const size = { codedWidth: 2, codedHeight: 2 };
  const frame = new VideoFrame(new Uint8Array(6), { format: 'I420', ...size, timestamp: 0 });
  try {
    return (await frame.copyTo(new Uint8Array(16), { format: 'RGBX' })).length === 1;
  } catch {
    // A browser may also refuse the conversion, and the canvas serves then too.
    return false;
  } finally {
    frame.close();
  }
});

/** The visible pixels of a frame, whatever its format. */
export async function frameToRgb(frame: VideoFrame): Promise<RgbImage> {
  const { width, height } = frame.visibleRect as DOMRectReadOnly;
  if (!(await copyToConverts())) return drawFrame(frame, width, height);
  const rgba = new Uint8Array(4 * width * height);
  await frame.copyTo(rgba, { format: 'RGBX' });
  return fromRgba(rgba, width, height);
}
