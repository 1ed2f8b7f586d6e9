/** Keeps the names of release 0.2 working, where every model had one text encoder and an autoencoder. */

import type { Vector } from '../core/host/runtime.ts';
import type { Autoencoder } from './autoencoder.ts';
import { type Conditioner, textConditioning } from './conditioner.ts';
import type { Denoiser, Query } from './denoiser.ts';
import type { Tokenizer } from './tokenizer.ts';

export interface ReleasedModelFields {
  /** @deprecated Use `conditioner.tokenizer`. This one gives no tokens if the model reads no prompts. */
  tokenizer: Tokenizer;
  /** @deprecated Use `denoiser.channels`. */
  latentChannels: number;
  /** @deprecated Use `autoencoder.scale`. */
  latentScale: number;
  /** @deprecated Use `autoencoder.pixelsPerLatent`. */
  pixelsPerLatent: number;
}

export function releasedModelFields(parts: {
  conditioner: Conditioner;
  denoiser: Denoiser;
  autoencoder: Autoencoder;
}): ReleasedModelFields {
  return {
    tokenizer: parts.conditioner.tokenizer ?? { identity: '', length: 0, encode: () => [] },
    latentChannels: parts.denoiser.channels,
    latentScale: parts.autoencoder.scale,
    pixelsPerLatent: parts.autoencoder.pixelsPerLatent,
  };
}

/** @deprecated Use `Query`, with what `Networks.condition` gives. */
export interface ReleasedQuery {
  latent: Vector;
  states: Vector;
}

export function currentQuery(query: Query | ReleasedQuery, { tokenizer }: Conditioner): Query {
  if ('conditioning' in query) return query;
  const conditioning = tokenizer ? textConditioning(query.states, tokenizer) : {};
  return { latent: query.latent, conditioning };
}
