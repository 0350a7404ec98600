import type { Report, RunEvent } from '../results.js';

/** Turns each event into text to write, or into nothing. */
export type Reporter = (event: RunEvent) => string | undefined | Promise<string | undefined>;

/** A reporter that writes one document, when the run is over. */
export function atRunEnd(render: (report: Report) => string): Reporter {
  return (event) => (event.type === 'run-end' ? render(event.report) : undefined);
}

/** How much to say. */
export interface Detail {
  verbose?: boolean;
  timing?: boolean;
  quiet?: boolean;
  errorsOnly?: boolean;
  groupErrors?: boolean;
  concise?: boolean;
  maxErrors?: number;
  noAnalysis?: boolean;
  /** A review follows, so no command is suggested for the snapshot changes. */
  review?: boolean;
  /** The report has no summary of snapshot changes beside its failures, so each failure names its own. */
  namesChanges?: boolean;
}

/** GitHub's runner obeys lines that start with "::", and "##[" anywhere. No text of a server may look like that. */
export const defuse = (text: string): string => text.replace(/^(\s*)::/gm, '$1: :').replaceAll('##[', '## [');
