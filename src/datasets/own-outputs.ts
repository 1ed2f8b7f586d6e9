/** Tells Tidemark's own outputs from a user's files, where both lie in one folder. */

export interface OutputKind {
  /** The files that must all stand in a folder for it to hold such outputs. */
  signs: RegExp[];
  /** Its outputs, by their paths from that folder. */
  files: RegExp;
}

const REPORT: OutputKind = {
  signs: [/^samples\.jsonl$/, /^report\.json$/],
  files: /^(samples\.jsonl|scores\.csv|report\.(json|html))$/,
};

const PAPER: OutputKind = {
  signs: [/^methods\.txt$/, /^tables\/[^/]+\.tex$/],
  files:
    /^(methods\.txt|results\.tex|breaking-strengths\.csv|(tables|floats)\/[^/]+\.(csv|md|tex)|charts\/[^/]+\.(svg|png|pdf|tex))$/,
};

/** Of a run's ZIP file that was unpacked. */
const RUN_PICTURES: OutputKind = {
  signs: [/^samples\.jsonl$/],
  files: /^pictures\/[\da-f]{64}\.\w+$/,
};

const ATTACKED_PICTURES: OutputKind = {
  signs: [/^manifest\.csv$/],
  files: /^pictures\/[^/]+\/[\da-f]{20}\.png$/,
};

export const REPORTS = [REPORT, PAPER];
/** A run's pictures are worth detecting or measuring, but must not become samples of the next run. */
export const REPORTS_AND_PICTURES = [...REPORTS, RUN_PICTURES, ATTACKED_PICTURES];

/** Each way to read a path as a folder and a path from there. No output lies deeper than three. */
function splitsOf(path: string): [folder: string, rest: string][] {
  const parts = path.split('/');
  return [1, 2, 3]
    .filter((depth) => depth <= parts.length)
    .map((depth) => [parts.slice(0, -depth).join('/'), parts.slice(-depth).join('/')]);
}

export function ownOutputs(paths: readonly string[], kinds: readonly OutputKind[]): Set<string> {
  const all = new Set(paths);
  const splits = paths.flatMap((path) =>
    splitsOf(path).map(([folder, rest]) => ({ path, folder, rest })),
  );
  // Every chart is drawn as SVG, so a PNG file without one is the user's.
  const isUsers = (path: string): boolean =>
    /(^|\/)charts\/[^/]+\.png$/.test(path) && !all.has(path.replace(/png$/, 'svg'));
  const outputs = kinds.flatMap(({ signs, files }) => {
    const signed = signs.map(
      (sign) => new Set(splits.filter(({ rest }) => sign.test(rest)).map(({ folder }) => folder)),
    );
    return splits.filter(
      ({ folder, rest }) => signed.every((each) => each.has(folder)) && files.test(rest),
    );
  });
  return new Set(outputs.map(({ path }) => path).filter((path) => !isUsers(path)));
}
