/** Keeps the names of release 0.1 working: `costly`, `context.studio`, and its `tools` and `stage`. */

import { withAlias } from '../core/aliases.ts';
import type { AttackContext, AttackMethod, AttackResources } from './attack.ts';

export function withResourceAliases(given: Partial<AttackResources>): AttackResources {
  return withAlias(withAlias(given, 'helpers', 'tools'), 'model', 'stage') as AttackResources;
}

/** A context that a program built by hand may have `studio` alone. */
function withContextAliases(context: AttackContext): AttackContext {
  if ('resources' in (context as object)) return context;
  return Object.create(context, {
    resources: { get: () => withResourceAliases(context.studio) },
  }) as AttackContext;
}

export function withMethodAliases<M extends AttackMethod>(method: M): M {
  return {
    ...withAlias(method, 'storesOutput', 'costly'),
    apply: (media: never, settings: never, context?: AttackContext) =>
      method.apply(media, settings, (context && withContextAliases(context)) as AttackContext),
  };
}
