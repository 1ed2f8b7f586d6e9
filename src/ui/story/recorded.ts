import type { Panel } from '../../watermarks/watermark.ts';
import type { InspectSubject } from '../inspect/live-inspection.svelte.ts';
import recording from './recording.json';
import { recordedExperiment } from './script.ts';

/** A marked and an unmarked picture as files of the site, which stand in until live ones arrive. */
export interface RecordedPair {
  unmarked: string;
  picture: string;
  difference: string;
  gain: number;
  psnr: number;
  key: Panel[];
}

export function recordedPair(name: keyof typeof recording.pairs): RecordedPair {
  const { key, ...facts } = recording.pairs[name];
  return {
    ...facts,
    unmarked: 'story/unmarked.webp',
    picture: `story/${name}.webp`,
    difference: `story/${name}-difference.webp`,
    key: key.map((panel) => ({
      ...panel,
      values: Float32Array.from(panel.values, (value) => value ?? NaN),
    })),
  };
}

/** The recording of exactly these settings, if there is one. */
export function recordedPairOf({ experiment }: InspectSubject): RecordedPair | undefined {
  const names = Object.keys(recording.pairs) as (keyof typeof recording.pairs)[];
  const name = names.find((each) => {
    const recorded = { generation: {}, ...recordedExperiment(each) };
    return Object.entries(recorded).every(
      ([field, value]) => JSON.stringify(experiment[field]) === JSON.stringify(value),
    );
  });
  return name && recordedPair(name);
}
