/** Keeps the names of release 0.1 working: `midway`, `context.meaning` and `context.setting`. */

import { withAlias } from '../core/aliases.ts';
import type { Watermark, WatermarkMethod } from './watermark.ts';

function withWatermarkAliases(given: Watermark): Watermark {
  const watermark: Watermark = {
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
export function createWithAliases(method: WatermarkMethod): WatermarkMethod['create'] {
  return (settings, context) => {
    const made = method.create(settings, withAlias(context, 'modelContext', 'setting'));
    return made instanceof Promise ? made.then(withWatermarkAliases) : withWatermarkAliases(made);
  };
}
