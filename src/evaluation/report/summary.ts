import { coverageText, partialSentence } from '../runs/shards.ts';
import { falseAlarmsOf, findingsOf, headlineOf } from './findings.ts';
import { isNominal } from './notes/rate-claims.ts';
import type { Report } from './report.ts';

/** More sentences than this are folded under a headline. */
const MOST_SHOWN = 3;

export interface Summary {
  /** Empty if the findings are few enough to read at a glance. */
  headline: string;
  findings: string[];
  /** What the findings rest on. */
  basis: string;
}

/** What the findings rest on, in pieces, so that the page can explain the terms among them. */
export function basisOf(
  results: Report['results'],
): { text: string; term?: '95% interval' | 'threshold' }[] {
  const kind = isNominal(results)
    ? 'on the p-value'
    : "that is fitted to this run's unmarked pictures";
  return [
    { text: 'These findings rest on ' },
    { text: '95% intervals', term: '95% interval' },
    { text: ', and on a ' },
    { text: 'threshold', term: 'threshold' },
    { text: ` ${kind}. ${falseAlarmsOf(results)}` },
  ];
}

/** What a report opens with. A part of a run has no findings, and says what it covers. */
export function summaryOf(
  { results, partial }: Report,
  titleOf?: (label: string) => string,
): Summary {
  const covered = coverageText(partial);
  if (covered) return { headline: '', findings: [partialSentence(covered)], basis: '' };
  const findings = findingsOf(results, titleOf);
  const basis = basisOf(results)
    .map(({ text }) => text)
    .join('');
  return {
    headline: findings.length > MOST_SHOWN ? headlineOf(results, titleOf) : '',
    findings,
    basis: findings.length > 0 ? basis : '',
  };
}
