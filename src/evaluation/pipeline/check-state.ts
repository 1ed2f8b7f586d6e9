/** Refuses a plugin's detector that keeps state, whose scores would depend on the order of work. */

import { PluginError } from '../../core/errors.ts';
import { formatValue } from '../../core/formats/display.ts';
import { hashOf } from '../../core/formats/hash.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { isClip } from '../../core/media/media.ts';
import { lazy, mapSeries } from '../../core/queue.ts';
import { watermarkMethod } from '../../watermarks/methods.ts';
import type { Detection } from '../../watermarks/watermark.ts';
import { pictureOf } from './picture.ts';
import type { Pipeline } from './pipeline.ts';
import type { Scheme } from './scheme.ts';
import { extraSeed } from './seeds.ts';
import type { Sample } from './source.ts';

/** Raise this when the check gets stricter, so that plugins take it again. */
const VERSION = 1;
/** A GPU's sums differ by less from one call to the next. It is a share of the larger score. */
const ROUNDING = 1e-3;

function upsideDown(image: RgbImage): RgbImage {
  const last = image.data.length - 3;
  return { ...image, data: image.data.map((_, i) => image.data[last - i + 2 * (i % 3)]) };
}

/** Another picture and seed, which need no model or second file. */
function otherThan(sample: Sample): Sample {
  return {
    ...sample,
    seed: extraSeed(sample.seed, 'repeat', 1),
    unmarked: lazy(async () => {
      const media = await (await sample.unmarked()).media();
      return pictureOf(
        isClip(media) ? { ...media, frames: media.frames.map(upsideDown) } : upsideDown(media),
      );
    }),
  };
}

function compare({ spec }: Scheme, field: string, before: Detection[], after: Detection[]): void {
  const [was, is] = [before, after].map((side) => side.map((found) => Number(found[field] ?? 0)));
  const slack = ROUNDING * Math.max(...was.map(Math.abs));
  const place = was.findIndex((value, i) => Math.abs(value - is[i]) > slack);
  if (place < 0) return;
  const [first, second] = [was, is].map((side) => formatValue(side[place]));
  throw new PluginError(
    `the detector of ${spec.label} keeps state, or draws at random: the ${field} of one picture was ${first}, and ${second} after another had been marked. ` +
      'Its answer must depend on the picture and the parameters alone. For a new message in each picture, give the plugin encode and decode.',
  );
}

/** The watermarks of one plugin may share its state, so each is judged again after all have marked. */
async function checkTogether(schemes: Scheme[], sample: Sample): Promise<void> {
  const firsts = await mapSeries(schemes, async (scheme) => {
    await sample.tick?.(0);
    const rejudge = await scheme.markAfresh(sample);
    return { scheme, rejudge, before: await rejudge() };
  });
  const other = otherThan(sample);
  for (const scheme of schemes) {
    await sample.tick?.(0);
    await scheme.markAfresh(other);
  }
  for (const { scheme, rejudge, before } of firsts) {
    const after = await rejudge();
    for (const field of ['score', 'bit_acc']) compare(scheme, field, before, after);
  }
}

/** A pass is stored, so that it costs two marks and four detections once, and not for each sample. */
export async function checkState({ schemes, cache }: Pipeline, sample: Sample): Promise<void> {
  const pluginOf = ({ spec }: Scheme): unknown => watermarkMethod(spec.algorithm_name).plugin;
  for (const plugin of new Set(schemes.map(pluginOf).filter(Boolean))) {
    const own = schemes.filter((scheme) => pluginOf(scheme) === plugin);
    const key = hashOf(['stateless', VERSION, own.map(({ identity }) => identity)]);
    await cache.json(key, () => checkTogether(own, sample).then(() => true));
  }
}
