import type { z } from 'zod';
import type { ImageAttack, VideoAttack } from './attack.ts';
import { withMethodAliases } from './released-names.ts';

/** Gives `apply` the types of the parameters. */
export function defineAttack<S extends z.ZodObject>(method: ImageAttack<S>): ImageAttack<S> {
  return withMethodAliases(method);
}

export function defineVideoAttack<S extends z.ZodObject>(
  method: Omit<VideoAttack<S>, 'media'>,
): VideoAttack<S> {
  return withMethodAliases({ ...method, media: 'video' });
}
