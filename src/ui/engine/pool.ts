import { CancelledError } from '../../core/errors.ts';
import type { Compute } from './compute.svelte.ts';
import { LaneHandle } from './lane-handle.ts';

let lanes: LaneHandle[] = [];

export function closeLanes(): void {
  for (const lane of lanes.splice(0)) lane.close(new CancelledError());
}

/** Lane `index`, kept from earlier jobs if it is alive and of the right kind. */
export function laneAt(index: number, compute: Compute): LaneHandle {
  if (lanes.some((lane) => JSON.stringify(lane.compute) !== JSON.stringify(compute))) closeLanes();
  if (!lanes.at(index)?.alive) lanes = Object.assign(lanes, { [index]: new LaneHandle(compute) });
  return lanes[index];
}

export function liveLanes(): LaneHandle[] {
  return lanes.filter((lane) => lane.alive);
}
