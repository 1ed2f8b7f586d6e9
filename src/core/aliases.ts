/** Remembers what each alias held, so that a copy shows which of its two names was changed. */
const ALIASED = Symbol('aliased');

/**
 * A copy of `value` that holds a renamed field under both its current and its released name,
 * whichever of them was given.
 */
export function withAlias<T extends object>(value: T, current: keyof T, released: keyof T): T {
  const before = (value as { [ALIASED]?: Partial<T> })[ALIASED];
  const releasedWasSet = value[released] !== undefined && value[released] !== before?.[released];
  const field = releasedWasSet ? value[released] : value[current];
  if (field === undefined) return value;
  return {
    ...value,
    [current]: field,
    [released]: field,
    [ALIASED]: { ...before, [released]: field },
  };
}
