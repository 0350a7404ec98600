// Starts a server again until it has the variables that it asks for.
import { ServerFailure } from '../../../connection/model.js';
import type { CallableServer } from '../../../run/call-alone.js';
import type { SeenRequest } from '../../../world/upstreams/request.js';
import type { FakeApis } from '../fake-apis.js';

/** A tool has asked for a variable, which only a new server can be given. */
class NewVariables extends Error {}

const ABOUT_SETTINGS = /\benv(ironment)?\b|settings|config/i;

function noteRequests({ variables }: FakeApis, sent: Map<string, SeenRequest[]> | undefined): void {
  for (const request of [...(sent?.values() ?? [])].flat()) variables.noteRequest(request);
}

/** Throws a ServerFailure. */
export async function startWithVariables(
  fakeApis: FakeApis,
  start: () => Promise<CallableServer>,
): Promise<CallableServer> {
  const { variables } = fakeApis;
  for (;;) {
    try {
      const caller = await start();
      noteRequests(fakeApis, caller.stage.world?.upstreams?.sentOutsideTests);
      if (!variables.takeSuccess(fakeApis.variablesRead())) return caller;
      await caller.close();
    } catch (error) {
      if (!(error instanceof ServerFailure)) throw error;
      if (!variables.takeFailedStart(error.stderr, fakeApis.variablesRead())) throw error;
    }
  }
}

/** Ends the work of `untilVariablesSuffice` if the call has shown that the server lacks a variable. */
export function noteCall(fakeApis: FakeApis, sent: Map<string, SeenRequest[]> | undefined, error = ''): void {
  const { variables } = fakeApis;
  noteRequests(fakeApis, sent);
  if (!fakeApis.isLearning) return;
  const reads = fakeApis.variablesRead();
  if (variables.takeRefusal(error, reads, ABOUT_SETTINGS.test(error)) || variables.takeSuccess(reads))
    throw new NewVariables();
}

/** The work begins again whenever a call has added a variable. */
export async function untilVariablesSuffice<Result>(work: () => Promise<Result>): Promise<Result> {
  for (;;) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof NewVariables)) throw error;
    }
  }
}
