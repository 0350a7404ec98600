// An exchange as it may be written to a recording.
import { omit } from '../../json/value.js';
import type { Secrets } from '../../secrets.js';
import type { Answer } from './answer.js';
import type { Exchange } from './exchange.js';
import { conceal } from './stored-text.js';

/** Cookies are credentials, and a date would change the file on every recording. */
const UNSAVED_HEADERS = ['set-cookie', 'set-cookie2', 'date'];

export function withoutSecrets({ request, response }: Exchange, secrets: Secrets): Exchange {
  const { status, headers = {}, base64, ...body } = response;
  const saved = omit(headers, (name) => UNSAVED_HEADERS.includes(name)) as Answer['headers'];
  const maskBytes = (encoded: string) =>
    Buffer.from(secrets.mask(Buffer.from(encoded, 'base64').toString('latin1')), 'latin1').toString('base64');
  return {
    request: conceal(request, secrets),
    response: {
      status,
      ...conceal({ headers: saved, ...body }, secrets),
      ...(base64 !== undefined && { base64: maskBytes(base64) }),
    },
  };
}
