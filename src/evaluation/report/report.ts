import type { Seconds } from '../../core/stopwatch.ts';
import type { SkippedFile } from '../../datasets/picture-folder.ts';
import { withRecordedPlugins } from '../../plugins/registry.ts';
import type { CompleteExperiment } from '../experiment/experiment.ts';
import type { Environment } from '../runs/environment.ts';
import type { GroupResult } from '../runs/group-metrics.ts';
import type { Work } from '../runs/records.ts';
import type { Run } from '../runs/run.ts';
import { type Coverage, partialCoverage } from '../runs/shards.ts';
import { type BitComparison, compareBitAccuracies } from './bit-comparisons.ts';
import { type BreakingPoint, breakingPointsOf } from './breaking-points.ts';
import { breakingWarnings } from './breaking-text.ts';
import { type Caveat, caveatsOn, sortNotes } from './notes/caveats.ts';
import { compareWatermarks, type Comparison } from './comparisons.ts';
import { type Leaderboard, leaderboardOf, withQuality } from './leaderboard.ts';
import { meanQuality } from './mean-quality.ts';
import { methodsOf } from './notes/methods.ts';
import { notesOn } from './notes/notes.ts';
import { skippedFiles } from './notes/picture-notes.ts';
import { resultOverSeeds } from './repeated-results.ts';
import { type Replication, replicationOf } from './replication.ts';
import { groupScores } from './groups.ts';
import type { Result } from './results.ts';
import { type Sweep, sweepsOf } from './sweeps.ts';
import { tableMethods, tableNotes } from './notes/table-report.ts';
import { type Tradeoff, tradeoffsOf } from './tradeoffs.ts';

export const REPORT_VERSION = 1;

export interface Report {
  version: typeof REPORT_VERSION;
  experiment: CompleteExperiment;
  environment: Environment;
  /** Set for a shard, and for a merge that lacks shards. */
  partial?: Coverage;
  results: Result[];
  /** Means over the samples, or for a group metric its one value. */
  quality: GroupResult[];
  sweeps: Sweep[];
  /** Set if an attack has `{from, to}` in place of a number. */
  breaking_points?: BreakingPoint[];
  comparisons: Comparison[];
  /** Of the watermarks that read bits. */
  bit_comparisons: BitComparison[];
  leaderboard: Leaderboard;
  /** One for each watermark that came from a list of values. */
  tradeoffs: Tradeoff[];
  /** Set if the experiment names a `paper`. */
  replication?: Replication;
  /** In a run on folders: each file that was left out, and why. */
  skipped?: SkippedFile[];
  work: Work;
  stage_seconds?: Seconds;
  notes: string[];
  /** Those of the notes on the whole run that every caption repeats. */
  caveats: Caveat[];
  methods: string;
}

export function buildReport(run: Run): Report {
  return withRecordedPlugins(run.experiment, () => reportOf(run));
}

function reportOf(run: Run): Report {
  const { experiment, environment, work, stage_seconds } = run;
  const groups = groupScores(run);
  const results = groups.map((group) => resultOverSeeds(group, experiment));
  const found = { results, quality: meanQuality(run), sweeps: sweepsOf(results, experiment) };
  const leaderboard = withQuality(leaderboardOf(results, experiment), run);
  const replication = experiment.paper && replicationOf(experiment.paper, experiment, results);
  const { notes, caveats } = sortNotes(
    experiment.table ? tableNotes(run, results) : notesOn(run, { ...found, leaderboard }),
  );
  const allCaveats = caveatsOn({ caveats, results }, ['detection', 'quality']);
  const breaking_points = breakingPointsOf(run);
  notes.push(...breakingWarnings(breaking_points));
  if (replication)
    notes.unshift(`Compared with ${replication.paper}: ${replication.departures.join(' ')}`);
  const partial = partialCoverage(run);
  return {
    version: REPORT_VERSION,
    experiment,
    environment,
    ...(partial && { partial }),
    ...found,
    ...(experiment.searches && { breaking_points }),
    comparisons: compareWatermarks(groups, results),
    bit_comparisons: compareBitAccuracies(groups, run.records),
    leaderboard,
    tradeoffs: tradeoffsOf(results, experiment, leaderboard),
    ...(replication && { replication }),
    ...(experiment.pictures && { skipped: skippedFiles(run) }),
    work,
    stage_seconds,
    notes,
    caveats,
    methods: experiment.table
      ? tableMethods(run, results, allCaveats)
      : methodsOf(run, results, breaking_points, allCaveats),
  };
}
