// Reads WWW-Authenticate, which may hold several challenges in any order (RFC 9110, section 11.6.1).

interface Challenge {
  scope?: string;
  error?: string;
  /** As it is written, so it may be no URL. */
  resourceMetadata?: string;
}

/** A word, with the comma before it and the value after it, if it has them. */
const PART = /(,)?\s*([^\s,;="]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g;

interface Parameter {
  scheme: string;
  name: string;
  value: string;
}

function parametersIn(header: string): Parameter[] {
  const parameters: Parameter[] = [];
  let scheme = '';
  // A scheme is a word with no value, at the start or after a comma.
  for (const [, comma, word = '', quoted, bare] of `,${header}`.matchAll(PART)) {
    const value = quoted?.replace(/\\(.)/g, '$1') ?? bare;
    if (value) parameters.push({ scheme, name: word.toLowerCase(), value });
    else if (value === undefined && comma) scheme = word.toLowerCase();
  }
  return parameters;
}

/** What the server asks of a client that has bearer tokens. */
export function readChallenge(header?: string | null): Challenge {
  const all = parametersIn(header ?? '');
  const bearer = all.filter(({ scheme }) => scheme === 'bearer');
  const find = (wanted: string, among: Parameter[]) => among.find(({ name }) => name === wanted)?.value;
  return {
    scope: find('scope', bearer),
    error: find('error', bearer),
    // The metadata is the same for every scheme (RFC 9728, section 5.1).
    resourceMetadata: find('resource_metadata', [...bearer, ...all]),
  };
}

export const challengeIn = (refusal: Response): Challenge => readChallenge(refusal.headers.get('www-authenticate'));

export const splitScopes = (scope = ''): string[] => scope.split(' ').filter(Boolean);
