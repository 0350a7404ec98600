// What the writer is told of a call that a real client made.
import { Views } from '../../expect/views.js';
import { isObject, isString, type Json, type JsonObject } from '../../json/value.js';
import { credentialsInData } from '../../secrets/data-credentials.js';
import { isCredential, isDistinctive, suggestsSecret } from '../../secrets/names.js';
import type { Secrets } from '../../secrets/secrets.js';
import { DEFAULT_TIMEOUT } from '../../suite/model.js';
import type { ObservedCall } from '../writer/suite-writer.js';
import type { FinishedCall } from './calls.js';

/** A test is given this many times as long as its call took. */
const TIME_TO_SPARE = 3;
const REFUSED = 'The client answered a question of the server with an error, which "client" cannot script.';

/** People type passwords into arguments and forms, where nothing but the field's name tells of them. */
export function learnSecrets(value: Json, secrets: Secrets, key = ''): void {
  if (Array.isArray(value)) for (const item of value) learnSecrets(item, secrets, key);
  else if (isObject(value)) for (const [name, field] of Object.entries(value)) learnSecrets(field, secrets, name);
  else if (!isString(value)) return;
  // A bare "key" is far more often that of a map.
  else if (key !== 'key' && suggestsSecret(key) && isCredential(key, value) && isDistinctive(value)) secrets.add(value);
  else {
    if (value.includes('://')) secrets.addFromUrl(value);
    secrets.notice(credentialsInData({ [key]: value }));
  }
}

function nameOf({ tool, prompt, resource }: JsonObject): string {
  if (tool !== undefined) return `calls ${tool}`;
  return prompt === undefined ? `reads ${resource}` : `gets the prompt ${prompt}`;
}

export function observedCall(finished: FinishedCall): ObservedCall {
  const { call, reply, client, wasRefused, sawProgress, durationMs, received } = finished;
  const needed = durationMs * TIME_TO_SPARE;
  return {
    name: nameOf(call),
    call,
    views: new Views(reply),
    received,
    client: Object.keys(client).length > 0 ? client : undefined,
    keys: {
      ...(sawProgress && { notifications: { contains: { method: 'notifications/progress' } } }),
      ...(needed > DEFAULT_TIMEOUT && { timeout: `${Math.ceil(needed / 1000)}s` }),
      ...(wasRefused && { skip: REFUSED }),
    },
  };
}
