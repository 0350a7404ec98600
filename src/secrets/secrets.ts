import { unescape as percentDecoded } from 'node:querystring';
import { isNumeric } from '../json/number.js';
import { isObject, isString, type Json, mapLeaves, mapStrings } from '../json/value.js';
import type { Problem } from '../problem.js';
import { asBytes, Base64Search, encodeLike } from '../text/base64.js';
import { joinSpans, replaceSpans, type Span } from '../text/spans.js';
import { type Credential, credentialsIn, credentialsInCommand, withoutScheme } from './credentials.js';
import { credentialsInData } from './data-credentials.js';
import { starred } from './excerpt.js';
import { isMadeUpValue } from './made-up.js';
import { isCredential, isDistinctive, namesOrdinaryData, namesSecret, SHORTEST_GUESSED } from './names.js';
import { placesOf, Search, SHORTEST, type Sought } from './search.js';

export const MASK = '***';

const CONNECTION_NAME = /(DSN|CONNECTION_?STRING|CONN_?STR|URL|URI|HEADERS)$/i;
/** A line from the body of a PEM key. The "-----BEGIN" line is the same in every key, and so is no leak. */
const KEY_LINE = /^[\w+/=]{32,}$/;
/** Such as `${input:api-token}`. An error must be able to name it. One with a default may hold a secret. */
const UNFILLED_REFERENCE = /^\$\{\w+(:\w[^{}:]*)?\}$/;

interface Secret extends Sought {
  /** What a warning calls it. One that is only masked out of caution has none. */
  name?: string;
  /** Such as the id in PROJECT_KEY. It is masked out of caution, but a recording needs it as it is. */
  isOrdinary?: boolean;
}

/** Gives what takes the place of a secret. */
type Replace = (secret: string) => string;

const maskSpans = (text: string, spans: Span[]) => replaceSpans(text, spans, () => MASK);

function pushMembers(stack: Json[], value: Json | undefined): void {
  if (Array.isArray(value)) for (const item of value) stack.push(item);
  else if (isObject(value)) for (const key of Object.keys(value)) stack.push(key, value[key] as Json);
}

/** The first secret that `find` sees in a string or a key. It does not recurse, so no depth overflows the stack. */
function findInTexts(value: Json, find: (text: string) => Secret | undefined): Secret | undefined {
  const pending = [value];
  while (pending.length > 0) {
    const part = pending.pop();
    const found = isString(part) ? find(part) : undefined;
    if (found) return found;
    pushMembers(pending, part);
  }
  return undefined;
}

/** The values that no output and no snapshot may hold. */
export class Secrets {
  readonly #known = new Map<string, Secret>();
  /** Those that were seen in passing, such as a session's cookie. See `maskKnown`. */
  readonly #noticed = new Set<string>();
  /** Built on first use, and again after a secret is added. */
  #searches: {
    all?: Search<Secret>;
    known?: Search<Secret>;
    named?: Search<Secret>;
    credentials?: Search<Secret>;
    halfMasked?: Search<Sought>;
    encoded?: Base64Search;
  } = {};
  #hasNamed = false;

  /** Starts with the variables whose names say that they are secret: a server inherits them and may echo them. */
  constructor(env: Record<string, string | undefined> = {}) {
    for (const [name, value = ''] of Object.entries(env)) {
      this.#addVariable(name, value);
      if (CONNECTION_NAME.test(name)) this.addFromText(value);
    }
  }

  /** Variables that are meant for the server. */
  addNamed(env: Record<string, string | undefined>): void {
    for (const [name, value = ''] of Object.entries(env)) {
      this.#addVariable(name, value);
      this.addFromText(value);
    }
  }

  /** Adds the URL's password, also as Basic credentials, and the query parameters whose names say that they are secret. */
  addFromUrl(text: string, shortest = SHORTEST): void {
    if (!URL.canParse(text)) return;
    const { username, password, searchParams } = new URL(text);
    // Unlike decodeURIComponent, this decoding does not throw on a stray "%".
    if (password) this.#addPassword(percentDecoded(username), percentDecoded(password), shortest);
    for (const [name, value] of searchParams) {
      if (namesSecret(name) && value.length >= shortest) this.#addByName(name, value, `the URL parameter ${name}`);
    }
  }

  /** The credentials in a DSN, a header, JSON and the like. */
  addFromText(text: string): void {
    for (const found of credentialsIn(text)) this.#addFound(text, found);
  }

  /** The values of flags such as `--api-key`, and the credentials inside any word. */
  addFromArguments(args: string[]): void {
    for (const [index, credentials] of credentialsInCommand(args).entries()) {
      const word = args[index] as string;
      const [, flag, value = args[index + 1] ?? ''] = /^(--?[\w-]+)(?:=(.*))?$/s.exec(word) ?? [];
      if (flag && !value.startsWith('-')) this.#addVariable(flag, value);
      for (const found of credentials) this.#addFound(word, found, args[index - 1]);
    }
  }

  /** With a `name`, a reply that holds it is a leak. Without, it is only masked. */
  add(secret: string, name?: string): void {
    // A variable's name is no secret. Its value is added when it is put in.
    if (secret.length < SHORTEST || /\{\{[\w.-]+\}\}/.test(secret)) return;
    const token = withoutScheme(secret);
    if (UNFILLED_REFERENCE.test(token) || isMadeUpValue(token)) return;
    this.#remember({ value: secret, name: isDistinctive(token) ? name : undefined });
    if (token !== secret) this.add(token, name);
    // Each line is masked on its own too, because a diff shows a long text a line at a time.
    for (const line of secret.split(/\r?\n/))
      if (line !== secret && line.length >= SHORTEST_GUESSED) this.add(line, KEY_LINE.test(line) ? name : undefined);
  }

  /** Masks these credentials from now on. They give no warning. */
  notice(credentials: string[]): void {
    const { size } = this.#noticed;
    for (const credential of credentials) if (!isMadeUpValue(withoutScheme(credential))) this.#noticed.add(credential);
    if (this.#noticed.size > size) this.#searches = {};
  }

  /** These secrets, and the credentials that the data shows by their form or their name. */
  including(data: Json | undefined): Secrets {
    const found = credentialsInData(data);
    if (found.length === 0) return this;
    const wider = new Secrets();
    for (const secret of this.#known.values()) wider.#remember(secret);
    wider.notice([...this.#noticed, ...found]);
    return wider;
  }

  /**
   * Leaves what was only noticed, and what is in Base64. A snapshot masks those after its own replacements, because
   * stored snapshots rely on the replacements to find them.
   */
  maskKnown = (text: string): string => {
    if (this.#known.size === 0) return text;
    this.#searches.known ??= new Search([...this.#known.values()]);
    const masked = maskSpans(text, this.#spansIn(text, this.#searches.known));
    return masked.includes(MASK) ? maskSpans(masked, this.#halfMaskedIn(masked)) : masked;
  };

  mask = (text: string): string => {
    if (this.#isEmpty) return text;
    const known = this.maskKnown(text);
    const masked = this.#noticed.size === 0 ? known : maskSpans(known, this.#spansIn(known));
    return this.#splitEncoded(masked, MASK);
  };

  /** Leaves ordinary data that `mask` hides out of caution. `gap` goes between the pieces of Base64 around a secret. */
  replaceCredentials(text: string, replace: Replace, gap?: string): string {
    if (this.#isEmpty) return text;
    this.#searches.credentials ??= new Search(this.#credentials);
    const replaced = replaceSpans(text, this.#searches.credentials.spansIn(text), replace);
    if (gap !== undefined) return this.#splitEncoded(replaced, gap);
    return this.#encoded.replace(replaced, (bytes, encoded) =>
      encodeLike(
        encoded,
        replaceSpans(bytes, this.#spansInBytes(bytes), (part) => replace(Buffer.from(part, 'latin1').toString())),
      ),
    );
  }

  /** As `mask`, for text that we have shortened: a cut at "…" may have left part of a secret. */
  maskShown = (text: string): string => {
    const masked = this.mask(text);
    if (this.#isEmpty || !masked.includes('…')) return masked;
    return masked
      .split('…')
      .map((piece, index, { length }) => maskSpans(piece, this.#all.spansAtCuts(piece, index > 0, index < length - 1)))
      .join('…');
  };

  maskValue<Value extends Json>(value: Value, mask = this.mask): Value {
    return this.#isEmpty
      ? value
      : (mapStrings(value, mask, (key) => (key.length < SHORTEST_GUESSED ? key : mask(key))) as Value);
  }

  /** Masks each number that is a credential as a whole. A short one could be any count, and stays. */
  maskNumbers<Value extends Json>(value: Value): Value {
    const numbers = new Set(this.#distinctive.filter((secret) => /^\d+$/.test(secret)));
    if (numbers.size === 0) return value;
    return mapLeaves(value, (leaf) => (isNumeric(leaf) && numbers.has(String(leaf)) ? MASK : leaf)) as Value;
  }

  maskProblem = (problem: Problem): Problem => {
    const { message, mend, excerpt } = problem;
    return {
      ...problem,
      message: this.maskShown(message),
      ...(mend && { mend: this.maskShown(mend) }),
      ...(excerpt && { excerpt: replaceSpans(excerpt, this.#spansIn(excerpt), starred) }),
    };
  };

  /** The name of a credential that the value holds in a string or a key. */
  leakIn(value: Json): string | undefined {
    if (!this.#hasNamed) return undefined;
    this.#searches.named ??= new Search([...this.#known.values()].filter(({ name }) => name));
    const { named } = this.#searches;
    return findInTexts(value, (text) => (text.length >= SHORTEST ? named.firstIn(text) : undefined))?.name;
  }

  #addPassword(user: string, password: string, shortest: number): void {
    if (isMadeUpValue(password)) return;
    const name = password === user ? undefined : 'a password in a URL';
    const basicCredentials = Buffer.from(`${user}:${password}`).toString('base64');
    for (const secret of [password, basicCredentials]) if (secret.length >= shortest) this.add(secret, name);
  }

  #addByName(name: string, value: string, label: string): void {
    const known = this.#known.get(value);
    if (known?.isOrdinary && namesOrdinaryData(name)) return;
    this.add(value, isCredential(name, value) ? label : undefined);
    const added = this.#known.get(value);
    if (!known && added && namesOrdinaryData(name)) added.isOrdinary = true;
  }

  #addVariable(name: string, value: string): void {
    if (namesSecret(name) && (value.length >= SHORTEST_GUESSED || this.#known.has(value)))
      this.#addByName(name, value, name);
    if (value.includes('://')) this.addFromUrl(value, SHORTEST_GUESSED);
  }

  #addFound(text: string, { start, end, name, label }: Credential, previous?: string): void {
    const value = text.slice(start, end);
    if (isDistinctive(value)) {
      this.#addByName(name, value, label);
      if (text.includes('://')) this.addFromUrl(text, SHORTEST_GUESSED);
      return;
    }
    // A password such as "test" is also an everyday word, so it is masked only where it stands as it does here.
    const before = start === 0 ? `${previous} ` : /[\w-]{0,32}\W{0,4}$/.exec(text.slice(0, start).slice(-36))?.[0];
    this.#remember({ value, before, after: text[end] });
  }

  #remember(secret: Secret): void {
    const key = `${secret.before ?? ''}${secret.value}${secret.after ?? ''}`;
    const known = this.#known.get(key);
    if (known && !known.before && !known.isOrdinary && (known.name || !secret.name)) return;
    this.#known.set(key, secret);
    this.#hasNamed ||= secret.name !== undefined;
    this.#searches = {};
  }

  get #all(): Search<Secret> {
    this.#searches.all ??= new Search(this.#secrets);
    return this.#searches.all;
  }

  get #isEmpty(): boolean {
    return this.#known.size === 0 && this.#noticed.size === 0;
  }

  get #secrets(): Secret[] {
    return [...this.#known.values(), ...Array.from(this.#noticed, (value) => ({ value }))];
  }

  get #credentials(): Secret[] {
    return this.#secrets.filter(({ isOrdinary }) => !isOrdinary);
  }

  /** The secrets that no Base64 would hold by chance. */
  get #distinctive(): string[] {
    return this.#credentials.flatMap(({ value, before }) =>
      !before && value.length >= SHORTEST_GUESSED && isDistinctive(value) ? value : [],
    );
  }

  get #encoded(): Base64Search {
    this.#searches.encoded ??= new Base64Search(this.#distinctive);
    return this.#searches.encoded;
  }

  #spansInBytes(bytes: string): Span[] {
    const spansOf = (value: string) =>
      Array.from(placesOf(value, bytes), (start) => ({ start, end: start + value.length }));
    return joinSpans(this.#distinctive.map(asBytes).flatMap(spansOf));
  }

  /** What is around a secret is encoded on its own, so that it comes out the same for a secret of any length. */
  #splitEncoded(text: string, gap: string): string {
    return this.#encoded.replace(text, (bytes) => {
      const spans = this.#spansInBytes(bytes);
      return [0, ...spans.map(({ end }) => end)]
        .map((from, index) => Buffer.from(bytes.slice(from, spans[index]?.start), 'latin1').toString('base64url'))
        .join(gap);
    });
  }

  #spansIn(text: string, search = this.#all): Span[] {
    return joinSpans(search.spansIn(text)).map(({ start, end }) => {
      // Stored snapshots have "\***" where the only escape is that of a secret's first "/".
      const keepsBackslash = text.startsWith('\\/', start) && this.#known.has(text.slice(start + 1, end));
      return { start: keepsBackslash ? start + 1 : start, end };
    });
  }

  /**
   * A stored snapshot may hold an escaped secret in which only a shorter one is masked, such as "Bearer+***". It must
   * come out as the reply does.
   */
  #halfMaskedIn(text: string): Span[] {
    this.#searches.halfMasked ??= new Search(this.#halfMasked());
    const found = this.#searches.halfMasked.spansIn(text);
    const plain = found.length > 0 ? this.#halfMasked().map(({ value }) => value) : [];
    return found.filter(({ start, end }) => !plain.includes(text.slice(start, end)));
  }

  #halfMasked(): Sought[] {
    const values = [...this.#known.keys()].sort((a, b) => b.length - a.length);
    return values.flatMap((whole, index) => {
      const value = values.slice(index + 1).reduce((rest, part) => rest.replaceAll(part, MASK), whole);
      return value === whole ? [] : { value };
    });
  }
}
