import { expect, onTestFinished, test, vi } from 'vitest';
import { addPairsUntilClear, estimateRatio, FEWEST_PAIRS, judgePairs } from '../../src/budget/paired.ts';

const withRatios = (ratios, other = 10) => ratios.map((ratio) => ({ here: ratio * other, other }));
const steady = (ratio, count = 50, other = 10) => withRatios(new Array(count).fill(ratio), other);
const verdictOf = (pairs, margin = 10) => judgePairs(pairs, pairs, margin).verdict;

test('the interval is the order statistics that the binomial distribution gives', () => {
  // Of 50 tosses, at most 13 are heads 0.047% of the time, and at most 14 are 0.13%. A round may risk 0.0625%.
  const oneToFifty = Array.from({ length: 50 }, (_, index) => 50 - index);
  expect(estimateRatio(withRatios(oneToFifty))).toEqual({ ratio: 25.5, low: 14, high: 37 });
});

test('too few pairs decide nothing, and very many still give an interval', () => {
  expect([FEWEST_PAIRS - 1, FEWEST_PAIRS].map((count) => verdictOf(steady(9, count)))).toEqual(['undecided', 'slower']);
  const { low, high } = estimateRatio(withRatios(Array.from({ length: 100_000 }, (_, index) => 1 + index / 100_000)));
  expect([low, high].map((end) => end.toFixed(3))).toEqual(['1.495', '1.505']);
});

test('the margin is a share of the time, and never under 0.1 ms', () => {
  expect([1.09, 1.11].map((ratio) => verdictOf(steady(ratio)))).toEqual(['notSlower', 'slower']);
  expect(verdictOf(steady(1.11), 20)).toBe('notSlower');
  expect([1.4, 1.6].map((ratio) => verdictOf(steady(ratio, 50, 0.2)))).toEqual(['notSlower', 'slower']);
});

/** Each list of rounds belongs to one pair of processes. Its last round repeats. */
function play(first, second) {
  let rounds = first;
  const next = () => (rounds.length > 1 ? rounds.shift() : rounds[0]);
  const restart = async () => {
    rounds = second ?? rounds;
    return second !== undefined;
  };
  return addPairsUntilClear(next(), { roundSize: 50, nextRound: async () => next(), restart }, 10);
}

const split = [...steady(0.9, 25), ...steady(1.2, 25)];

test.each([
  ['a clear pass stops at once', [steady(1)], [steady(2)], 'notSlower', 50],
  ['a slowdown is confirmed on new processes', [steady(1.3)], [steady(1.3)], 'slower', 100],
  ['new processes can refute it', [steady(1.3)], [steady(1)], 'notSlower', 150],
  ['without new processes it stands', [steady(1.3)], undefined, 'slower', 50],
  ['pairs are added until it is clear', [split, split, steady(1)], undefined, 'notSlower', 150],
  ['but only for eight rounds', [split], undefined, 'undecided', 400],
])('%s', async (_, first, second, verdict, pairs) => {
  expect(await play(first, second)).toMatchObject({ verdict, pairs });
});

test('without a restart, the ratios and the times of each side are sorted once', async () => {
  const sorts = vi.spyOn(Array.prototype, 'toSorted');
  onTestFinished(() => sorts.mockRestore());
  await play([steady(1)]);
  expect(sorts.mock.contexts.filter(({ length }) => length === 50)).toHaveLength(3);
});

function seeded(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (state + 0.5) / 2 ** 32;
  };
}

/** Each makes a function that gives how much the machine stretches the next call. */
const MACHINES = {
  steady: (random) => () => 1 + 0.3 * random(),
  'heavy tails': (random) => () => random() ** -0.9,
  'drifting, with bursts': (random) => {
    let [calls, burst] = [0, 1];
    return () => {
      if (random() < 0.1) burst = random() < 0.5 ? 1 : 1 + 3 * random();
      return (1 + calls++ / 200) * burst * (1 + 0.1 * random());
    };
  },
};

/** `processSpeed` gives how much slower a new process is for its whole life. */
async function simulate(machine, slowdown, trials, { processSpeed, restarts = false } = {}) {
  const random = seeded(2026);
  const counts = { slower: 0, notSlower: 0, undecided: 0 };
  for (let trial = 0; trial < trials; trial++) {
    const stretch = MACHINES[machine](random);
    const newProcesses = () => slowdown * (processSpeed?.(random) ?? 1);
    let ratio = newProcesses();
    const pair = () => {
      const [first, second] = [stretch(), stretch()];
      const [here, other] = random() < 0.5 ? [first, second] : [second, first];
      return { here: 5 * ratio * here, other: 5 * other };
    };
    const nextRound = async () => Array.from({ length: 30 }, pair);
    const restart = async () => {
      if (restarts) ratio = newProcesses();
      return restarts;
    };
    counts[(await addPairsUntilClear(await nextRound(), { roundSize: 30, nextRound, restart }, 10)).verdict]++;
  }
  return counts;
}

test.each(Object.keys(MACHINES))('exactly at the margin, each wrong verdict stays under 0.5%: %s', async (machine) => {
  const { slower, notSlower } = await simulate(machine, 1.1, 1000);
  expect(Math.max(slower, notSlower)).toBeLessThanOrEqual(5);
});

test.each(Object.keys(MACHINES))('a doubled time is caught, and an unchanged one is not: %s', async (machine) => {
  expect((await simulate(machine, 2, 200, { restarts: true })).slower).toBeGreaterThanOrEqual(198);
  expect((await simulate(machine, 1, 200, { restarts: true })).slower).toBe(0);
});

test('new processes remove most false alarms that come from an unlucky one', async () => {
  const processSpeed = (random) => (random() < 0.05 ? 1.25 : 1);
  expect((await simulate('steady', 1, 1000, { processSpeed })).slower).toBeGreaterThan(30);
  expect((await simulate('steady', 1, 1000, { processSpeed, restarts: true })).slower).toBeLessThan(10);
});
