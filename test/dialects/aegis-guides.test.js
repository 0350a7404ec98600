import { beforeAll, describe, expect, test } from 'vitest';
import { inRepo, project } from '../support/project.js';

const CONFIG = {
  name: 'chunks',
  command: process.execPath,
  args: [inRepo('test/dialects/chunk-server.js')],
  readyPattern: '(?i)ready',
};

const echoing = (params, result) => ({ request: { method: 'echo', params }, expect: { response: { result } } });
const refused = (request) => ({
  request,
  expect: { response: { error: { code: -32600, message: 'Invalid', data: request } } },
});
const notifying = (wanted) => ({ request: { method: 'notifications/roots/list_changed' }, expect: wanted });
const ABSENT = 'match:exists:false';
const THERE = /expected match:exists:false, got 1/;
const items = (fields) => ({ list: { 'match:arrayElements': fields } });
const extracted = (path, value) => ({ 'match:extractField': path, value });

/** A verdict is 'passed', or a regex that the failures must match. */
const ROWS = [
  ['no jsonrpc or id', 'passed', echoing({ a: 1 }, { a: 1 })],
  ['a wrong reply to it', /expected 2, got 1/, echoing({ a: 1 }, { a: 2 })],
  [
    'an id only in the request',
    'passed',
    { request: { id: 'a', method: 'echo' }, expect: { response: { result: {} } } },
  ],
  [
    'an id only in the response',
    'passed',
    { request: { method: 'echo' }, expect: { response: { id: 'b', result: {} } } },
  ],
  [
    'another id in the response',
    /expected "d", got "c"/,
    { request: { id: 'c', method: 'echo' }, expect: { response: { id: 'd', result: {} } } },
  ],
  ['a wrong jsonrpc', 'passed', refused({ jsonrpc: '1.0', method: 'echo' })],
  ['a null id', 'passed', refused({ id: null, method: 'echo' })],
  ['no method', 'passed', refused({ jsonrpc: '2.0', id: 'e' })],
  ['no jsonrpc on purpose', 'passed', refused({ id: 'f', method: 'echo' })],
  ['no id on purpose', 'passed', refused({ jsonrpc: '2.0', method: 'ping' })],
  ['a notification that is logged', 'passed', notifying({ stderr: 'match:regex:(?i)HEARD' })],
  ['a notification that should be silent', /heard/, notifying({ stderr: 'toBeEmpty' })],
  ['initialized without its prefix', 'passed', { request: { method: 'initialized' }, timeout: 5000, expect: {} }],
  ['a reply to a notification', /gets no reply/, notifying({ response: { error: ABSENT } })],
  ['the speed of a notification', /gets no reply/, notifying({ performance: { maxResponseTime: '1s' } })],
  ['a request that is cancelled', /Timed out/, { request: { method: 'withhold' }, timeout: 20, expect: {} }],
  ['a request after a cancellation', 'passed', echoing({}, {})],
  ['absent', 'passed', echoing({}, { a: ABSENT, isError: ABSENT, b: 'match:not:exists', c: 'match:not:exists:true' })],
  ['not absent', THERE, echoing({ a: 1 }, { a: ABSENT })],
  ['null is not absent', /write "match:not:exists"/, echoing({ a: null }, { a: ABSENT })],
  ['there', 'passed', echoing({ a: 0, b: 0 }, { a: 'match:exists:true', b: 'match:not:exists:false' })],
  ['not there', /missing field/, echoing({}, { a: 'match:not:exists:false' })],
  ['neither true nor false', /only true or false/, echoing({ a: 1 }, { a: 'match:exists:no' })],
  ['false after another pattern', /stringEmpty:false/, echoing({ a: '' }, { a: 'match:stringEmpty:false' })],
  ['absent under partial', 'passed', echoing({ b: 1 }, { 'match:partial': { a: ABSENT } })],
  ['there under partial', THERE, echoing({ a: 1 }, { 'match:partial': { a: ABSENT } })],
  ['absent from items', 'passed', echoing({ list: [{}] }, items({ a: ABSENT }))],
  ['there in an item', THERE, echoing({ list: [{}, { a: 1 }] }, items({ a: ABSENT }))],
  ['absent at a path', 'passed', echoing({ a: {} }, extracted('a.b', ABSENT))],
  ['there at a path', THERE, echoing({ a: { b: 1 } }, extracted('a.b', ABSENT))],
  ['a path with a typo', /breaks off/, echoing({ a: { b: 1 } }, extracted('aa.b', ABSENT))],
  ['null under exists', /"match:not:type:undefined"/, echoing({ a: null }, { a: 'match:exists' })],
  ['the advice for null', 'passed', echoing({ a: null }, { a: 'match:not:type:undefined' })],
  ['another field in an item', /arrayElements: \{ match:partial/, echoing({ list: [{ a: 1, b: 1 }] }, items({ a: 1 }))],
  ['the advice for items', 'passed', echoing({ list: [{ a: 1, b: 1 }] }, items({ 'match:partial': { a: 1 } }))],
  ['flags', 'passed', echoing({ a: 'A\nB', b: 'A\nB' }, { a: 'match:regex:(?is)a.b', b: 'match:(?i)(?m)^b$' })],
  ['only the flags named', /expected match:regex/, echoing({ a: 'A\nB' }, { a: 'match:regex:(?i)a.b' })],
];

describe('Aegis tests as its guides write them, on a server that reads one message from each chunk', () => {
  let report;
  beforeAll(async () => {
    const tests = ROWS.map(([it, , body]) => ({ it, ...body }));
    const files = project({ 'aegis.config.json': CONFIG, 'a.test.mcp.yml': JSON.stringify({ tests }) });
    report = await files.report(['a.test.mcp.yml']);
  });
  test.each(ROWS)('%s', (name, verdict) => {
    const { status, failures } = report.tests.find((each) => each.name === name);
    const said = failures.map(({ message, mend }) => `${message} ${mend ?? ''}`).join('\n');
    expect(status, said).toBe(verdict === 'passed' ? 'passed' : 'failed');
    if (verdict !== 'passed') expect(said).toMatch(verdict);
  });
});

test('query reaches such a server', async () => {
  const { stdout } = await project({ 'aegis.config.json': CONFIG }).run(0, ['query', '-c', 'aegis.config.json']);
  expect(stdout).toContain('lone');
});
