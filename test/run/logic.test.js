// The parts of run/ that need no server.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compileExpectation, refuse } from '../../src/expect/compile.ts';
import { compileSelector } from '../../src/json/path.ts';
import { isWorthRetrying, judge } from '../../src/run/judge/judge.ts';
import { runJobs } from '../../src/run/schedule.ts';
import { select } from '../../src/run/select.ts';
import { Sequencer } from '../../src/run/sequencer.ts';
import { coverageErrors, toCoverage } from '../../src/run/totals.ts';
import { Secrets } from '../../src/secrets/secrets.ts';
import { json, text } from '../support/suites.js';

const SETTINGS = { seed: 2026, numRuns: 100 };

describe('judge', () => {
  const QUIET = { failures: [], unusedAnswers: [], sawUnscriptedRequest: false };
  const observed = (exchange, conversation) => ({
    exchange: { durationMs: 1, message: {}, ...exchange },
    durationMs: 1,
    server: { revision: '2025-11-25' },
    conversation: { ...QUIET, ...conversation },
  });
  const replied = (result, conversation) => observed({ reply: { result } }, conversation);
  // It has no server, no variables and nobody to warn, so judging cannot reach for them.
  const attempt = {
    test: { name: 'a', timeout: 60_000, validateOutput: true },
    plan: {
      call: { kind: 'tool', params: { name: 'a' } },
      captures: [{ name: 'id', selector: compileSelector('id') }],
    },
    expect: compileExpectation({ total: 2 }, { matchers: new Map(), variables: new Map() }, refuse),
    context: { suite: { matchers: new Map() }, options: { secrets: new Secrets() } },
  };
  const messages = async (observation) => (await judge(observation, attempt)).failures.map(({ message }) => message);

  test('one attempt can judge many observations, and changes none', async () => {
    const right = replied(json({ total: 2, id: 7 }));
    const copy = structuredClone(right);
    expect(await judge(right, attempt)).toMatchObject({ failures: [], captured: new Map([['id', 7]]) });
    expect(await messages(replied(json({ total: 3, id: 7 })))).toEqual(['expected 2, got 3']);
    expect([await messages(right), right]).toEqual([[], copy]);
  });

  test('an unscripted question comes first, and unused answers count only after a right reply', async () => {
    const conversation = { failures: [{ message: 'unscripted' }], unusedAnswers: [{ message: 'unused' }] };
    expect(await messages(replied(json({ total: 2, id: 7 }), conversation))).toEqual(['unscripted', 'unused']);
    expect(await messages(replied(json({ total: 3, id: 7 }), conversation))).toEqual([
      'unscripted',
      'expected 2, got 3',
    ]);
  });

  test.each([
    ['a wrong value', true, replied(text('a'))],
    ['a timeout', true, observed({ fault: { message: '', unanswered: 'the reply' } })],
    ['an HTTP error', true, observed({ fault: { message: '', status: 500 } })],
    ['a refused connection', true, observed({ fault: { message: '', isUnreachable: true } })],
    ['a broken envelope', false, observed({ fault: { message: '' } })],
    ['a malformed result', false, replied({ content: [{}] })],
    ['isError as text', false, replied({ content: [], isError: 'true' })],
    ['an unscripted question', false, replied(text('a'), { sawUnscriptedRequest: true })],
  ])('%s is retried: %s', async (_, isRetried, observation) => {
    expect(isWorthRetrying(observation, await judge(observation, attempt))).toBe(isRetried);
  });
});

test('messages come out in the order of their pieces, however the pieces interleave', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(3)), fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 }), (speakers, finishers) => {
      const out = [];
      const sequencer = new Sequencer([0, 1, 2, 3], (message) => out.push(message));
      const said = speakers.map((piece, index) => [piece, index]);
      for (const message of said) sequencer.add(message[0], message);
      expect(out).toEqual(said.filter(([piece]) => piece === 0));
      for (const piece of finishers) sequencer.finish(piece);
      expect(out).toEqual(said.toSorted((a, b) => a[0] - b[0]));
    }),
    SETTINGS,
  );
});

test('every job runs once, within the limit, and never beside one that it would disturb', async () => {
  const job = fc.record({ needsQuiet: fc.boolean(), resources: fc.subarray(['a', 'b']), turns: fc.nat(3) });
  await fc.assert(
    fc.asyncProperty(fc.array(job, { minLength: 1 }), fc.integer({ min: 1, max: 3 }), async (jobs, limit) => {
      const [running, done] = [new Set(), []];
      await runJobs(jobs, limit, async (each) => {
        expect(running.size).toBeLessThan(limit);
        for (const other of running)
          expect(each.needsQuiet || other.needsQuiet || each.resources.some((r) => other.resources.includes(r))).toBe(
            false,
          );
        running.add(each);
        for (let turn = 0; turn <= each.turns; turn++) await undefined;
        running.delete(each);
        done.push(each);
      });
      expect([done.length, new Set(done).size]).toEqual([jobs.length, jobs.length]);
    }),
    SETTINGS,
  );
});

test('shards hold each suite once, and differ by no more than the largest suite', () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 20 }), { minLength: 1 });
  fc.assert(
    fc.property(sizes, fc.integer({ min: 1, max: 5 }), (counts, count) => {
      const suites = counts.map((size, index) => ({
        file: `/${index}`,
        revisions: [undefined],
        tests: Array(size).fill({ tags: [] }),
      }));
      const shards = Array.from(
        { length: count },
        (_, index) => select(suites, { shard: { index: index + 1, count } }).suites,
      );
      expect(
        shards
          .flat()
          .map(({ suite }) => suite.file)
          .sort(),
      ).toEqual(suites.map(({ file }) => file).sort());
      const loads = shards.map((shard) => shard.flatMap(({ tests }) => tests).length);
      expect(Math.max(...loads) - Math.min(...loads)).toBeLessThanOrEqual(Math.max(...counts));
    }),
    SETTINGS,
  );
});

test.each([
  [2, 3, 66.6, 66.6, 0],
  [2, 3, 66.7, 66.6, 1],
  [0, 0, 1, 0, 1],
  [3, 3, 100, 100, 0],
])('%i of %i called, against a threshold of %d', (called, total, threshold, percent, errors) => {
  const tools = Array.from({ length: total }, (_, index) => ({ called: index < called }));
  const coverage = toCoverage([{ tools, resources: [], prompts: [] }], threshold);
  expect([coverage.percent, coverageErrors(coverage).length]).toEqual([percent, errors]);
});
