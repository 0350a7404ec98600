// What a name says about its value. Masking is cautious, but a leak is only reported for what is likely a credential.

/** A value that is a secret only by its name must be this long to be masked wherever it appears. */
export const SHORTEST_GUESSED = 8;

const SECRET_NAME =
  /(TOKEN|SECRET|PASSWORD|PASSWD|CREDENTIALS?|APIKEY)($|_(?!FILE|PATH|URL|DIR))|(^|_)(KEY|PAT|AUTH|PASS)$|_PWD$|PRIVATE_KEY(?!_FILE|_PATH)/i;
const SECRET_HEADER = /authorization|cookie|token|secret|key/i;

/** Such as TOKEN_TYPE: a fact about a secret, and not the secret. */
const SETTING_NAME =
  /_(TYPE|KIND|NAME|ID|ARN|URI|ENDPOINT|HOST|HEADER|PREFIX|FIELD|PARAM|FORMAT|ENCODING|ALG|ALGORITHM|MODE|METHOD|SCHEME|SOURCE|PROVIDER|BACKEND|STORE|STORAGE|HELPER|POLICY|ISSUER|AUDIENCE|SCOPES?|REGION|PROJECT|VERSION|MODEL|LIMIT|LENGTH|SIZE|COUNT|BUDGET|TTL|TIMEOUT|LIFETIME|EXPIRY|EXPIRATION|EXPIRES(_IN|_AT)?|SECONDS|MS|ENABLED|REQUIRED|ENV|VAR)$/;
const PUBLIC_NAME =
  /(^|_)((SORT|PARTITION|PRIMARY|FOREIGN|HASH|RANGE|ROW|CACHE|OBJECT|S3|ROUTING|IDEMPOTENCY|PROJECT|ISSUE|SPACE|PUBLIC|PUBLISHABLE|SITE|GPG)_KEY|(MAX|PROGRESS|PAGE|NEXT|CONTINUATION|PAGINATION|CURSOR|SYNC|EOS|BOS|PAD|STOP)_TOKEN)$/;
const SURE_NAME =
  /TOKEN|SECRET|PASS|PWD|CREDENTIAL|AUTHORIZATION|(API|ACCESS|PRIVATE|AUTH|MASTER|ADMIN|LICENSE|SIGNING|ENCRYPTION|SUBSCRIPTION)_?KEY|(^|_)PAT$/;

const PLACEHOLDER =
  /^(password|postgres(ql)?|changeme|localhost|example|default|disabled|required|optional|undefined|(.)\3*|\$\{.*\}|<[a-z _-]+>)$/i;
const PATH =
  /^(~|\.{1,2}|[A-Z]:)[/\\]|^\/(home|Users|etc|run|var|tmp|opt|usr|root|mnt|app)\/|^[\w./-]+\.(json|pem|key|p12|[cm]?js|ts|py)$/;
const PLAIN_WORDS = /^[A-Za-z][a-z]*([ _.,:/-][A-Za-z][a-z]*|[A-Z][a-z]{2,})*$/;

export const namesSecret = (name: string): boolean => SECRET_NAME.test(name.replaceAll('-', '_'));

const inCapitals = (name: string) =>
  name
    .replace(/([a-z])([A-Z])/g, '$1_$2')
    .replace(/[.-]/g, '_')
    .toUpperCase();

/** As `namesSecret`, for the names in arguments, DSNs and JSON too: `accessKey`, `Pwd`, `Authorization`. */
export function suggestsSecret(name: string): boolean {
  const words = inCapitals(name);
  if (/^_*(NO|SKIP|USE|ASK|ALLOW|ENABLE|DISABLE|REQUIRE)_/.test(words)) return false;
  return (
    SECRET_NAME.test(words) ||
    /(^|_)(AUTHORIZATION|COOKIE|BEARER|PASSPHRASE|JWT|SIG)$/.test(words) ||
    /^pwd$/i.test(name)
  );
}

export const namesSecretHeader = (name: string): boolean => SECRET_HEADER.test(name) || namesSecret(name);

/** False for a value that an innocent reply may well hold: a short word, a stock password, a file's path. */
export function isDistinctive(value: string): boolean {
  if (value.length < SHORTEST_GUESSED) return value.length >= 6 && /\d/.test(value) && /\D/.test(value);
  return !PLACEHOLDER.test(value) && !PATH.test(value);
}

/** Whether a value that is masked for its name is likely a credential, unlike SORT_KEY=created_at. */
export function isCredential(name: string, value: string): boolean {
  const words = inCapitals(name);
  if (SETTING_NAME.test(words) || PUBLIC_NAME.test(words)) return false;
  return SURE_NAME.test(words) || value.length > 64 || !PLAIN_WORDS.test(value);
}

/** Such as PROJECT_KEY or TOKEN_TYPE. Vault's SECRET_ID is a password, despite its name. */
export function namesOrdinaryData(name: string): boolean {
  const words = inCapitals(name);
  return (SETTING_NAME.test(words) && !words.endsWith('SECRET_ID')) || PUBLIC_NAME.test(words);
}

const PASSWORD_FIELD = /(PASSWORD|PASSWD|PASSPHRASE|(^|_)PWD)$/;
const SURE_FIELD =
  /((ACCESS|REFRESH|(^|_)ID|AUTH|SESSION|SECURITY|API|BEARER|PRIVATE)_?TOKEN|(CLIENT|API|APP|WEBHOOK|SIGNING|TOKEN|CONSUMER)_?SECRET|(API|SECRET|ACCESS|PRIVATE|MASTER|SIGNING|ENCRYPTION|SUBSCRIPTION|ACCOUNT)_?KEY)$/;
/** These also name words, coins and settings, so the value must look made by a machine. */
const LIKELY_FIELD = /(TOKEN|SECRET|SECRET_STRING|CREDENTIALS?|AUTHORIZATION|(^|_)(JWT|PAT|AUTH|PASS|ASSERTION))$/;
/** A token that marks a place in a list, or tells a request from its repeat. */
const MARKER_FIELD =
  /(PAGE|PAGING|PAGINATION|NEXT|PREV|PREVIOUS|CURSOR|CONTINUATION|CONTINUE|SYNC|DELTA|SKIP|SCROLL|RESUME|RESUMPTION|START|STARTING|FORWARD|BACKWARD|SEQUENCE|CHANGE|IDEMPOTENCY|REQUEST|PROGRESS)_?TOKEN$/;
/** What is masked, redacted or to be filled in, a link, a date, and the address of a coin. */
const NO_CREDENTIAL = /\*{3}|…|\{\{|^\$\{|^[<[{].*[>\]}]$|^\w+:\/\/|^\d{4}-\d\d-\d\d(T|$)|^0x[\da-fA-F]{40}$/;
/** A message about a password, such as "must not be empty". */
const SENTENCE = /\b(password|is|be|must|required|invalid|too|not|your)\b/i;
const SESSION_COOKIE = /sess|sid$|auth|token|[cx]srf|jwt|login|remember/i;

/** In an environment, PWD is the working folder. */
const isWorkingFolder = (name: string, value: string) => /^pwd$/i.test(name) && /^\/[\p{L}\d_ ./@+-]*$/u.test(value);

const mayBeCredential = (value: string) => isDistinctive(value) && !NO_CREDENTIAL.test(value);
const looksMade = (value: string) =>
  value.length >= SHORTEST_GUESSED && /^[!-~]+$/.test(value) && (value.length > 64 || !PLAIN_WORDS.test(value));

/** Whether a field of this name, in data that a server or an API sent, holds a credential. */
export function isCredentialField(name: string, value: string): boolean {
  if (!/token|secret|key|pass|pwd|cred|auth|jwt|pat|assertion/i.test(name)) return false;
  const words = inCapitals(name);
  if (MARKER_FIELD.test(words) || namesOrdinaryData(name) || !mayBeCredential(value)) return false;
  if (isWorkingFolder(name, value)) return false;
  if (!PASSWORD_FIELD.test(words) && !SURE_FIELD.test(words)) return LIKELY_FIELD.test(words) && looksMade(value);
  return !value.includes(' ') || value.startsWith('-----BEGIN') || !SENTENCE.test(value);
}

/** A number under a mere "token" is an id or a count, so this asks for a name that leaves no doubt. */
export function isCredentialNumber(name: string, digits: string): boolean {
  if (digits.length < SHORTEST_GUESSED || !/^\d+$/.test(digits) || !isCredentialField(name, digits)) return false;
  const words = inCapitals(name);
  return PASSWORD_FIELD.test(words) || SURE_FIELD.test(words);
}

/** Such as "nextPageToken" or "end_cursor": its value marks a place in a list. */
export const namesCursor = (name: string): boolean =>
  /(^|_)(NEXT|NEXT_PAGE|CURSOR|CONTINUATION|(PAGE|PAGING|PAGINATION|NEXT|CURSOR|CONTINUATION)_?TOKEN)$/.test(
    inCapitals(name),
  );

/** In a query, a long "key" or "signature" is a credential too. */
export function isCredentialParameter(name: string, value: string): boolean {
  if (isCredentialField(name, value)) return true;
  const isSignature = /(^|[_-])(sig|signature)$/i.test(name) && value.length >= 16;
  const isKey = /^(key|appid)$/i.test(name) && /^(?=.*\d)[A-Za-z\d]{20,}$/.test(value);
  return (isSignature || isKey) && mayBeCredential(value) && looksMade(value);
}

/** Cookies also hold short, everyday values, as in lang=en. */
export function isCredentialCookie(name: string, value: string): boolean {
  return mayBeCredential(value) && (SESSION_COOKIE.test(name) || (value.length >= 16 && looksMade(value)));
}
