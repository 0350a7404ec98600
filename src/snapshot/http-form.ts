// What a snapshot keeps of an HTTP response.
import { type Json, type JsonObject, objectOr, omit } from '../json/value.js';

/** They change from one response, one machine or one version of a runtime to the next. */
const VOLATILE_HEADER =
  /^(date|age|expires|last-modified|etag|retry-after|connection|keep-alive|transfer-encoding|content-length|set-cookie|server|via|alt-svc|cf-ray)$|-id$|trace|rate-?limit|-tim(e|ing)$/;

export function withoutVolatileHeaders(answer: Json | undefined): JsonObject {
  const whole = objectOr(answer);
  return { ...whole, headers: omit(objectOr(whole.headers), (name) => VOLATILE_HEADER.test(name)) };
}
