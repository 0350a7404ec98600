import { expect, test } from 'vitest';
import { awaitStatelessTask, awaitTask } from '../../src/connection/round-trips.ts';
import { startTimeLimit } from '../../src/connection/rpc.ts';

const TASK = { taskId: 't', status: 'working' };

/** Each poll is given the next state, and the last one repeats. */
function polling(states, timeout = 60_000) {
  const sent = [];
  return {
    sent,
    timeLimit: startTimeLimit(timeout),
    answer: async () => ({ result: { action: 'accept' } }),
    async send(request) {
      sent.push(request);
      const result = request.method === 'tasks/get' && states.length > 1 ? states.shift() : states[0];
      return { reply: { result }, message: { result }, durationMs: 0 };
    },
  };
}

test.each([awaitTask, awaitStatelessTask])('a task that never ends is cancelled: %#', async (wait) => {
  const context = polling([TASK], 30);
  expect((await wait(TASK, 0, context)).fault.message).toMatch(/Timed out.*the task, which was "working"/);
  expect(context.sent.at(-1)).toEqual({ method: 'tasks/cancel', params: { taskId: 't' } });
});

test.each([
  [{ status: 'completed', result: { a: 1 } }, { reply: { result: { a: 1 } } }],
  [{ status: 'failed', result: {}, error: { code: 1 } }, { reply: { error: { code: 1 } } }],
  [{ status: 'cancelled' }, { fault: { message: expect.stringMatching(/ended with no result/) } }],
])('a stateless task that ends as %j', async (state, expected) => {
  expect(await awaitStatelessTask(TASK, 0, polling([state]))).toMatchObject(expected);
});

test("a task's question is answered once", async () => {
  const asking = { status: 'input_required', inputRequests: { q: { method: 'elicitation/create' } } };
  const context = polling([asking, asking, { status: 'completed', result: {} }]);
  await awaitStatelessTask(TASK, 0, context);
  expect(context.sent.flatMap(({ params }) => Object.keys(params.inputResponses ?? {}))).toEqual(['q']);
});
