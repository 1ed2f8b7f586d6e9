/** An attack's name follows its settings, unless the user typed it. */

import type { Chain } from '../../attacks/chain.ts';
import { ATTACK_PRESETS } from '../../attacks/presets.ts';
import { isRange } from '../../attacks/strength-range.ts';
import type { SweepPlace } from '../../attacks/sweep.ts';
import type { MethodInfo } from '../../lab/background/experiment-service.ts';

export interface DraftAttack {
  /** The name that the user typed, here or in a file. */
  label?: string;
  chain: Chain;
  place?: SweepPlace;
  /** The name that a preset or a sweep gave it. It holds only for the chain that it was given to. */
  original?: { name: string; chain: Chain };
}

const REPEAT_NUMBER = / \(\d+\)$/;
const NUMBERS = /-?\d+(\.\d+)?/g;
/** The value at the end of a name such as `JPEG[quality=50]`. */
const SWEPT_VALUE = /=[^=\]]*\]$/;

/** Each step's title and strength, which is its first parameter or the one that stands in for it. */
export function automaticName(chain: Chain, methods: readonly MethodInfo[]): string {
  const names = chain.map((step) => {
    const method = methods.find(({ name }) => name === step.name);
    const first = method?.parameters.at(0);
    if (!method || !first) return method?.title ?? step.name;
    const other = Object.keys(method.alternatives).find(
      (name) => method.alternatives[name] === first.name && step[name] !== undefined,
    );
    const strength = other ? [other, step[other]] : [step[first.name] ?? first.default];
    // A sweep's values are added to the name of each of its conditions.
    return (
      strength.some((each) => Array.isArray(each) || isRange(each))
        ? method.title
        : [method.title, ...strength].join(' ')
    ).trim();
  });
  return names.join(' + ').slice(0, 76);
}

/** The order of a step's parameters does not count. */
function isSameChain(a: Chain, b: Chain): boolean {
  const textOf = (chain: Chain): string =>
    JSON.stringify(chain.map((step) => Object.entries(step).sort()));
  return textOf(a) === textOf(b);
}

/** The attack's place in a sweep, as long as nothing but the swept number has been changed. */
export function placeOf({ chain, place, original }: DraftAttack): SweepPlace | undefined {
  const value = place && chain[place.step]?.[place.parameter];
  if (!place || typeof value !== 'number') return undefined;
  const moved = original?.chain.with(place.step, {
    ...original.chain[place.step],
    [place.parameter]: value,
  });
  return !moved || isSameChain(moved, chain) ? place : undefined;
}

function nameOf(attack: DraftAttack, methods: readonly MethodInfo[]): string {
  const { label, chain, original } = attack;
  if (label?.trim()) return label.trim();
  if (original && isSameChain(original.chain, chain)) return original.name;
  const place = placeOf(attack);
  if (original && place)
    return original.name.replace(SWEPT_VALUE, `=${chain[place.step][place.parameter]}]`);
  return automaticName(chain, methods);
}

/** A label for each condition, with a number after any repeat. */
export function attackLabels(attacks: DraftAttack[], methods: readonly MethodInfo[]): string[] {
  const labels: string[] = [];
  for (const attack of attacks) {
    const wanted = nameOf(attack, methods);
    let free = wanted;
    for (let count = 2; labels.includes(free); count++) free = `${wanted} (${count})`;
    labels.push(free);
  }
  return labels;
}

function isPresetName(label: string, chain: Chain): boolean {
  return Object.values(ATTACK_PRESETS).some(({ attacks }) => {
    const steps = new Map<string, Chain>(Object.entries(attacks)).get(label);
    return steps?.every((step, index) =>
      Object.entries(step).every(([name, value]) => `${chain[index]?.[name]}` === `${value}`),
    );
  });
}

/** An experiment does not say who named its attacks. This frees the names that Tidemark gave. */
export function withAutomaticNames(
  attacks: DraftAttack[],
  methods: readonly MethodInfo[],
): DraftAttack[] {
  return attacks.map((attack) => {
    const { label = '', ...unnamed } = attack;
    const automatic = automaticName(attack.chain, methods);
    if (label === automatic) return unnamed;
    const isGiven =
      label.replace(REPEAT_NUMBER, '') === automatic ||
      (attack.place && SWEPT_VALUE.test(label)) ||
      isPresetName(label, attack.chain);
    const original = { name: label, chain: structuredClone(attack.chain) };
    return isGiven ? { ...unnamed, original } : attack;
  });
}

/** Whether a typed name reads as the automatic name of other settings, as "JPEG 50" does at quality 10. */
export function isMisleading(attack: DraftAttack, methods: readonly MethodInfo[]): boolean {
  const label = attack.label?.trim().replace(REPEAT_NUMBER, '') ?? '';
  const automatic = automaticName(attack.chain, methods);
  return label !== automatic && label.replace(NUMBERS, '0') === automatic.replace(NUMBERS, '0');
}
