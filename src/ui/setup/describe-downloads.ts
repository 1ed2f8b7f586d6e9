import { formatBytes } from '../../core/formats/display.ts';
import type { Forecast } from '../../lab/background/experiment-service.ts';

export function describeDownloads(downloads: Forecast['downloads']): string {
  return downloads
    .map(
      ({ title, source, bytes }) =>
        `${title}${bytes ? ` (${formatBytes(bytes)})` : ''} from ${source}`,
    )
    .join('; ');
}
