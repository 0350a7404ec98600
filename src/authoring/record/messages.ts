// The messages in a stream of bytes, for looking at while the bytes themselves are passed on.
import { tryParseJson } from '../../json/parse.js';
import { isObject, type JsonObject } from '../../json/value.js';

/** One message, those of a batch, or none when the text is not JSON. */
export const messagesIn = (text: string): JsonObject[] => [tryParseJson(text)].flat().filter(isObject);
