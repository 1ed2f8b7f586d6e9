/** Keeps the names of release 0.1 working: `midway`, `context.meaning` and `context.setting`, and 0.2's `asynchronous`. */

import { withAlias } from '../core/aliases.ts';
import type { LatentMethod, LatentWatermark } from './watermark.ts';

function withWatermarkAliases(given: LatentWatermark): LatentWatermark {
  const watermark: LatentWatermark = {
    ...withAlias(given, 'latentHook', 'midway'),
    embed: (noise, context) =>
      given.embed(noise, context && withAlias(context, 'embedding', 'meaning')),
    detect: (latent, context = {}) =>
      given.detect(latent, withAlias(context, 'embedding', 'meaning')),
  };
  const show = given.show?.bind(given);
  if (show)
    watermark.show = (latent, context) =>
      show(latent, context && withAlias(context, 'embedding', 'meaning'));
  if (given.locate) watermark.locate = given.locate.bind(given);
  return watermark;
}

/** A method's `create`, which understands both names and answers with both. */
export function createWithAliases(method: LatentMethod): LatentMethod['create'] {
  return (settings, context) => {
    const made = method.create(settings, withAlias(context, 'modelContext', 'setting'));
    return made instanceof Promise ? made.then(withWatermarkAliases) : withWatermarkAliases(made);
  };
}

/** The watermark with its `asynchronous` functions, if it has them, in place of `embed` and `detect`. */
export function preferAsynchronous(watermark: LatentWatermark): LatentWatermark {
  const { asynchronous } = watermark;
  if (!asynchronous) return watermark;
  return {
    ...watermark,
    storesOutput: true,
    embed: (noise, context) => asynchronous.embed(noise, context),
    detect: (latent) => asynchronous.detect(latent),
  };
}
