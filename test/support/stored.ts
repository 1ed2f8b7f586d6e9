import { readFileSync } from 'node:fs';

/** The stored results of release 0.1, without its threshold and the two intervals that were too narrow. */
export function firstReleaseResults() {
  return JSON.parse(readFileSync('test/fixtures/stored/v1/report.json', 'utf8'), (key, value) =>
    ['threshold', 'tpr_ci', 'auc_ci'].includes(key) ? undefined : value,
  ).results;
}
