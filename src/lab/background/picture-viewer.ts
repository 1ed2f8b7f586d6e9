import type { Platform } from '../../core/host/platform.ts';
import type { Clip } from '../../core/media/clip.ts';
import { imageFormatOf } from '../../core/media/image-formats.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { type Media, posterOf } from '../../core/media/media.ts';
import { mayBeTransparent } from '../../core/media/transparency.ts';
import { type Fit, fitImage } from '../../core/pixels/fit.ts';
import { resize } from '../../core/pixels/resize.ts';
import { mapSeries } from '../../core/queue.ts';
import type { Size } from '../../diffusion/settings.ts';
import type { PictureRequest } from '../../evaluation/report/picture-request.ts';
import { attackedPicture } from '../../evaluation/report/pictures.ts';
import { CLEAN } from '../../evaluation/runs/records.ts';
import type { RunStore } from './run-store.ts';

/** A clip for a player: compressed, and not for measuring. */
export interface ClipView {
  frames: Blob[];
  fps: number;
}

/** A player keeps every frame as a bitmap, so large footage is shown smaller. */
const LONGEST_SIDE = 480;

function reduced(frame: RgbImage, { kernels }: Platform): RgbImage {
  const scale = LONGEST_SIDE / Math.max(frame.width, frame.height);
  if (scale >= 1) return frame;
  const [width, height] = [frame.width, frame.height].map((side) => Math.ceil(scale * side));
  return resize(frame, { width, height }, 'bilinear', kernels);
}

/** With a `size`, the frames are shown as the detector takes them. */
export async function viewOfClip(
  { frames, fps }: Clip,
  platform: Platform,
  size?: Size,
  fit: Fit = 'crop',
): Promise<ClipView> {
  const { codecs, kernels } = platform;
  const jpegs = await mapSeries(frames, (frame) =>
    codecs.encodeJpeg(
      size ? fitImage(frame, size, fit, 'bilinear', kernels) : reduced(frame, platform),
      92,
    ),
  );
  return { fps, frames: jpegs.map((bytes) => new Blob([bytes.slice()], { type: 'image/jpeg' })) };
}

/** A run's pictures and clips, as the detector saw them. Each is undefined if it is no longer stored. */
export class PictureViewer {
  readonly #runStore: RunStore;
  readonly #platform: () => Promise<Platform>;

  constructor(runStore: RunStore, platform: () => Promise<Platform>) {
    this.#runStore = runStore;
    this.#platform = platform;
  }

  async #media(id: string, request: PictureRequest): Promise<Media | undefined> {
    const { experiment } = await this.#runStore.get(id);
    return attackedPicture(
      request,
      experiment,
      await this.#runStore.picturesOf(id),
      await this.#platform(),
    );
  }

  /** Of a clip, its middle frame. */
  async picture(id: string, request: PictureRequest): Promise<Blob | undefined> {
    const stored =
      request.attack === CLEAN
        ? await (await this.#runStore.picturesOf(id)).get(request.key)
        : undefined;
    const format = stored && imageFormatOf(stored);
    if (stored && (format === 'png' || format === 'jpg') && !mayBeTransparent(stored))
      return new Blob([stored.slice()], { type: format === 'png' ? 'image/png' : 'image/jpeg' });
    const media = await this.#media(id, request);
    return (
      media &&
      new Blob([(await (await this.#platform()).codecs.encodePng(posterOf(media))).slice()], {
        type: 'image/png',
      })
    );
  }

  async clip(id: string, request: PictureRequest): Promise<ClipView | undefined> {
    const media = await this.#media(id, request);
    return media && viewOfClip(media as Clip, await this.#platform());
  }

  async clipFile(id: string, request: PictureRequest): Promise<Blob | undefined> {
    const media = await this.#media(id, request);
    const { video } = await this.#platform();
    return (
      media &&
      new Blob([(await video.encode(media as Clip, { codec: 'h264' })).slice()], {
        type: 'video/mp4',
      })
    );
  }
}
