import type { MatchContext } from '../../expect/evaluate.js';
import type { Variables } from '../../json/template.js';
import type { Secrets } from '../../secrets/secrets.js';
import type { Recording } from './recording.js';

export interface UpstreamOptions {
  secrets: Secrets;
  /** For matching a request with a route. */
  matchContext(): MatchContext;
  /** Turns the workspace's path and the upstreams' addresses into their placeholders. */
  hide(text: string): string;
  variables: Variables;
  recording: Recording;
}
