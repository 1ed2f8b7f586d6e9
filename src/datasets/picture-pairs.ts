/** Which marked file goes with which unmarked one, by their names. */

import { quote } from '../core/errors.ts';
import { withoutExtension } from './picture-folder.ts';

interface Named {
  name: string;
}

export interface Pairing<File> {
  /** The marked file of each unmarked one. */
  partners: Map<File, File>;
  /** The rules that went beyond equal names, each with the pairs that it made. */
  looseRules: { rule: string; pairs: [unmarked: File, marked: File][] }[];
  /** Set if several prefixes or suffixes would fit, so that none was used. */
  doubt?: string;
}

/** The name under which a file looks for its partner, if it can have one by this rule. */
type NameOf = (file: Named) => string | undefined;

// macOS and Windows write accents differently.
const whole = ({ name }: Named): string => name.normalize();
const stem = (file: Named): string => withoutExtension(whole(file));
const lowerStem = (file: Named): string => stem(file).toLowerCase();

function groupBy<File extends Named>(files: readonly File[], nameOf: NameOf): Map<string, File[]> {
  const groups = new Map<string, File[]>();
  for (const file of files) {
    const name = nameOf(file);
    if (name !== undefined) groups.set(name, [...(groups.get(name) ?? []), file]);
  }
  return groups;
}

/**
 * Each way to take a prefix or a suffix off a file's own name, with what is left. It must be set off by
 * a separator and hold a letter, since 1_2 or 10 is another picture than 1.
 */
function affixesOf(file: Named): [affix: string, rest: string][] {
  const path = lowerStem(file);
  const folder = path.slice(0, path.lastIndexOf('/') + 1);
  const name = path.slice(folder.length);
  const cuts = [...name.matchAll(/[-_. ]+/g)].flatMap(({ 0: separator, index }) => {
    const end = index + separator.length;
    return [
      { kind: 'suffix', text: name.slice(index), rest: name.slice(0, index) },
      { kind: 'prefix', text: name.slice(0, end), rest: name.slice(end) },
    ];
  });
  return cuts
    .filter(({ text }) => /\p{L}/u.test(text))
    .map(({ kind, text, rest }) => [`the ${kind} ${quote(text)}`, folder + rest]);
}

/**
 * Equal names come first. Then a.jpg goes with a.jpg.png, with a.png, with A.png, and last with a_wm.png.
 * No rule makes a pair where another file could be meant.
 */
export function pairByName<File extends Named>(
  unmarked: readonly File[],
  marked: readonly File[],
): Pairing<File> {
  const pairing: Pairing<File> = { partners: new Map(), looseRules: [] };
  const taken = new Set<File>();
  const waiting = (): File[] => unmarked.filter((file) => !pairing.partners.has(file));
  const free = (): File[] => marked.filter((file) => !taken.has(file));

  function match(ofUnmarked: NameOf, ofMarked: NameOf): [File, File][] {
    const candidates = groupBy(free(), ofMarked);
    return [...groupBy(waiting(), ofUnmarked)].flatMap(([name, files]): [File, File][] => {
      const found = candidates.get(name);
      return files.length === 1 && found?.length === 1 ? [[files[0], found[0]]] : [];
    });
  }

  function accept(pairs: [File, File][], rule?: string): void {
    for (const [file, partner] of pairs) {
      pairing.partners.set(file, partner);
      taken.add(partner);
    }
    if (rule && pairs.length > 0) pairing.looseRules.push({ rule, pairs });
  }

  accept(match(whole, whole));
  accept(match(whole, stem));
  accept(match(stem, stem));
  const exact = pairing.partners.size;
  accept(match(lowerStem, lowerStem), 'without regard to upper and lower case');

  const names = new Set(waiting().map(lowerStem));
  const fitting = free()
    .flatMap(affixesOf)
    .filter(([, rest]) => names.has(rest));
  const [affix, rival] = new Set(fitting.map(([each]) => each));
  if (rival)
    return { ...pairing, doubt: `Both ${affix} and ${rival} would fit, so neither was used.` };
  const pairs = match(lowerStem, (file) => affixesOf(file).find(([each]) => each === affix)?.[1]);
  // Where most names are equal, a stray such as a_old.png is no marked picture.
  if (pairs.length >= exact) accept(pairs, `without ${affix}`);
  return pairing;
}
