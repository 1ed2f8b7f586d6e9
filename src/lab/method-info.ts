/** A method as the page's menus and forms need it. */

import type { MediaKind } from '../core/media/media.ts';
import {
  type ConfigurableMethod,
  describeParameters,
  type Method,
  type ParameterInfo,
} from '../core/settings/method.ts';
import { type Abilities, abilitiesOf, watermarkMethod } from '../watermarks/methods.ts';
import type { WatermarkMethod } from '../watermarks/watermark.ts';

export interface MethodInfo extends Method {
  parameters: ParameterInfo[];
  alternatives: Readonly<Record<string, string>>;
  /** Of a watermark: the parameters that make up its key, and whether a key is fitted to a model. */
  secrets: readonly string[];
  fitted: boolean;
  /** Set if it takes only images, or only clips. */
  media?: MediaKind;
}

export function about({ name, title, summary, citation }: Method): Method {
  return { name, title, summary, citation };
}

export function describe(
  method: ConfigurableMethod & Partial<Pick<WatermarkMethod, 'secrets' | 'fit' | 'media'>>,
): MethodInfo {
  const { alternatives = {}, secrets = [], fit, media } = method;
  // Tensors and fitted patterns come from files, not from a form.
  const parameters = describeParameters(method).filter(
    ({ name }) => name !== 'tensors' && name !== 'fitted',
  );
  return { ...about(method), parameters, alternatives, secrets, fitted: fit !== undefined, media };
}

export type WatermarkInfo = MethodInfo & Abilities & { hasMessage: boolean };

export function describeWatermark(name: string): WatermarkInfo {
  const method = watermarkMethod(name);
  const hasMessage = method.messages !== undefined;
  return { ...describe(method), ...abilitiesOf({ algorithm_name: name }), hasMessage };
}
