import type { MatchContext } from '../../expect/evaluate.js';
import type { Variables } from '../../json/template.js';
import type { Secrets } from '../../secrets/secrets.js';
import type { Answer } from './answer.js';
import type { Recording } from './recording.js';
import type { SeenRequest } from './request.js';

/** While a suite is being generated, it takes the hosts and the requests that nothing else does. */
export interface Improviser {
  /** The name of the upstream for this origin. */
  upstreamAt(origin: string): string;
  answer(upstream: string, request: SeenRequest): Answer | undefined;
}

export interface UpstreamOptions {
  improviser?: Improviser;
  secrets: Secrets;
  /** For matching a request with a route. */
  matchContext(): MatchContext;
  /** Turns the workspace's path and the upstreams' addresses into their placeholders. */
  hide(text: string): string;
  variables: Variables;
  recording: Recording;
}
