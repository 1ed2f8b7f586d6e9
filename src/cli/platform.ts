import type { Platform } from '../core/platform.ts';
import { nodePlatform } from '../platform/node/index.ts';
import { HERE } from './io.ts';

export function commandPlatform(directory = HERE): Platform {
  return nodePlatform({ directory });
}
