// What a run did with a recording: the traffic of each test and step, and how they ended.
import type { Exchange, StoredRequest, StoredResponse } from './exchange.js';

/** The traffic of one run of a test or step. Without a label, it came outside any test. */
export interface Take {
  label?: string;
  /** What went to the real services, in order. A request that is still waiting has no response. */
  sent: { upstream: string; request: StoredRequest; response?: StoredResponse }[];
  hasEnded: boolean;
  /** The recorded exchanges that gave an answer. */
  played: Set<Exchange>;
  /** Those, and the ones with an equal request. */
  asked: Set<Exchange>;
  /** The recorded exchanges whose request a written route took. */
  routed: Set<Exchange>;
}

export type Ending = 'passed' | 'failed' | 'unfinished' | 'not run';

/** What is recorded or kept as a whole: a test with the steps around it, or the steps of beforeAll or afterAll. */
export interface Scene {
  name: string;
  labels: string[];
  ending: Ending;
  /** How often it sends an equal request may differ from run to run, as with `retry`. */
  repeats: boolean;
}
