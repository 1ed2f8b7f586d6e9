/** What a report must say about pixel watermarks on clips. */

import { formatList } from '../../../core/formats/display.ts';
import { needsInversion } from '../../../watermarks/methods.ts';
import { WHOLE_CLIP_RULE } from '../../../watermarks/pixel/clips/whole-clip.ts';
import { runsOnClips } from '../../experiment/runs-on-clips.ts';
import { usedRecords } from '../../runs/records.ts';
import type { Run } from '../../runs/run.ts';

export function frameRuleNotes({ experiment, records }: Run): string[] {
  if (experiment.table || !runsOnClips(experiment)) return [];
  const scores = usedRecords(records).at(0)?.scores ?? [];
  const labelsByRule = new Map<string, string[]>();
  for (const { label } of experiment.watermarks.filter((spec) => !needsInversion(spec))) {
    const rule = scores.find(({ watermark }) => watermark === label)?.detection.frame_rule;
    if (typeof rule === 'string')
      labelsByRule.set(rule, [...(labelsByRule.get(rule) ?? []), label]);
  }
  return [...labelsByRule].map(([rule, labels]) => {
    const done = rule === WHOLE_CLIP_RULE ? 'took each clip whole' : 'read every frame';
    return `${formatList(labels)} ${done}, and each clip counts as one sample. Its score is ${rule}.`;
  });
}
