// From the figures of a comparison to a failure or a warning.
import { describeAgainst, percentChange } from '../../budget/against-words.js';
import type { PairedTimes } from '../../budget/paired.js';
import { countTokens } from '../../budget/tokens.js';
import { type Exchange, errorOf, resultOf } from '../../connection/model.js';
import { stringifyJson } from '../../json/stringify.js';
import type { Against, BothSides } from '../../results.js';
import type { Compared } from '../context.js';

function withSizes(times: PairedTimes, replies: BothSides<Exchange>): Against {
  const [here = '', other = ''] = [replies.here, replies.other].map((exchange) =>
    stringifyJson(resultOf(exchange) ?? { error: errorOf(exchange) ?? null }),
  );
  return {
    ...times,
    bytes: { here: Buffer.byteLength(here), other: Buffer.byteLength(other) },
    tokens: { here: countTokens(here), other: countTokens(other) },
  };
}

/** `whyStopped` is set when the rounds ended early. More iterations would not help then. */
export function toCompared(
  times: PairedTimes,
  replies: BothSides<Exchange>,
  isRestarted: boolean,
  whyStopped?: string,
): Compared {
  const against = withSizes(times, replies);
  const [figures, margin] = [describeAgainst(against), percentChange(against.limit)];
  if (against.verdict === 'notSlower') return { against, failures: [], warnings: [] };
  if (against.verdict === 'undecided') {
    const advice = whyStopped
      ? `No more pairs could be made: ${whyStopped.replace(/\.$/, '')}.`
      : 'Raise "iterations" to narrow it.';
    const warning = `${figures}. The margin of ${margin} lies inside that interval. ${advice}`;
    return { against, failures: [], warnings: [warning] };
  }
  const enough = Math.ceil((against.high - 1) * 100) + 1;
  const failure = {
    message: `${figures}, over the margin of ${margin}`,
    expected: against.limit,
    received: against.ratio,
    mend: `${isRestarted ? 'New processes of both servers confirmed it. ' : ''}Find what this change added to the call. If the cost is intended, allow it for this run: --baseline-margin ${enough}`,
  };
  return { against, failures: [failure], warnings: [] };
}
