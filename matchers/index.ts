// The built-in library. It knows only the public matcher API.
import type { MatcherLibrary } from '../src/matchers/types.js';
import { apiResponse } from './api-response.js';
import { composite } from './composite.js';
import { databaseRecord } from './database-record.js';
import { dateRange } from './date-range.js';
import { jsonSchema } from './json-schema.js';
import { email, phoneNumber, semver, url, uuid } from './text.js';

const builtIn: MatcherLibrary = {
  email,
  uuid,
  url,
  phoneNumber,
  semver,
  dateRange,
  jsonSchema,
  apiResponse,
  composite,
  databaseRecord,
};

export default builtIn;
