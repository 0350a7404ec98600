import { expect, test } from 'vitest';
import { pollDelay } from '../../src/connection/round-trips.ts';
import { stdio } from '../support/servers.js';
import { verdicts } from '../support/suites.js';

const asks = (method, more) => ({ tool: 'ask', arguments: { method }, ...more });

verdicts(
  'on 2026-07-28',
  [
    ['an empty cursor is followed', 'passed', { list: 'tools', expect: { tools: [{ name: 'ask' }] } }],
    ['a ping from the server fails', /request of its own \("ping"\).*has no ping/, asks('ping')],
    ['which is no expected error', /request of its own/, asks('ping', { expectError: true })],
    [
      'a request fails though its answer is scripted',
      /request of its own \("roots\/list"\).*input_required/,
      asks('roots/list', { client: { roots: ['file:///work'] } }),
    ],
    ['none was answered, and the run goes on', 'passed', { tool: 'answers', expect: '0 answers' }],
    [
      "a task's interval is kept, from its creation on",
      'passed',
      { tool: 'task', arguments: { pollIntervalMs: 300, polls: 2 }, expect: { '$.shortest': { min: 295 } } },
    ],
    [
      'a task that does not end times out',
      /Timed out.*the task, which was "working"/,
      { tool: 'task', arguments: { pollIntervalMs: 60_000, polls: 100 }, timeout: 1500 },
    ],
  ],
  { server: stdio('stateless') },
);

test.each([
  ['the named interval, however long', 5000, 0, 30_000, 5000],
  ['the named interval, however short', 5, 9000, 30_000, 5],
  ['little, when none is named and the task is young', undefined, 0, 30_000, 20],
  ['a quarter of its age', undefined, 200, 30_000, 50],
  ['at most 100 ms of our own accord', undefined, 9000, 30_000, 100],
  ['until just before the timeout', 5000, 0, 2000, 1750],
  ['out the timeout after that last poll', 5000, 1750, 250, 250],
])('a poll waits %s', (_, named, elapsed, left, delay) => {
  expect(pollDelay(named, elapsed, left)).toBe(delay);
});
