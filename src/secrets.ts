import { type Json, mapStrings } from './json/value.js';
import { isCredential, isDistinctive, namesSecret } from './text/secret-names.js';

export { namesSecret };

const MASK = '***';
const SHORTEST = 4;
const SHORTEST_GUESSED = 8;

/** The values that no output and no snapshot may hold. */
export class Secrets {
  #spellings: string[] = [];
  readonly #names = new Map<string, string>();

  /** Starts with the variables whose names say that they are secret: a server inherits them and may echo them. */
  constructor(env: Record<string, string | undefined> = {}) {
    this.addNamed(env);
  }

  addNamed(env: Record<string, string | undefined>): void {
    for (const [name, value = ''] of Object.entries(env)) {
      if (namesSecret(name) && value.length >= SHORTEST_GUESSED)
        this.add(value, isCredential(name, value) ? name : undefined);
      if (value.includes('://')) this.addFromUrl(value, SHORTEST_GUESSED);
    }
  }

  /** Its password, also as Basic credentials, and the query parameters whose names say that they are secret. */
  addFromUrl(text: string, shortest = SHORTEST): void {
    if (!URL.canParse(text)) return;
    const { username, password, searchParams } = new URL(text);
    const [user, phrase = ''] = [username, password].map(
      (part) => new URLSearchParams(`=${part.replaceAll('+', '%2B')}`).get('') ?? '',
    );
    const secrets = [
      ...(phrase ? [phrase, Buffer.from(`${user}:${phrase}`).toString('base64')] : []),
      ...[...searchParams].flatMap(([name, value]) => (namesSecret(name) ? value : [])),
    ];
    for (const secret of secrets) if (secret.length >= shortest) this.add(secret, 'a password in a URL');
  }

  /** The values of flags such as `--api-key`. */
  addFromArguments(args: string[]): void {
    for (const [index, word] of args.entries()) {
      const [, name, value = args[index + 1] ?? ''] = /^--?([\w-]+)(?:=(.*))?$/s.exec(word) ?? [];
      if (name) this.addNamed({ [name]: value.startsWith('-') ? '' : value });
    }
  }

  /** With a `name`, a reply that holds it is a leak. Without, it is only masked. */
  add(secret: string, name?: string): void {
    if (secret.length < SHORTEST) return;
    const escaped = JSON.stringify(secret).slice(1, -1);
    // Go and .NET write some punctuation as escapes.
    const unicode = (marks: RegExp, spell: (hex: string) => string) =>
      escaped.replace(marks, (mark) => `\\u00${spell(mark.charCodeAt(0).toString(16))}`);
    const spellings = [
      secret,
      escaped,
      unicode(/[&<>]/g, String),
      unicode(/[&<>+']/g, (hex) => hex.toUpperCase()),
      JSON.stringify(escaped).slice(1, -1),
      encodeURIComponent(secret),
    ];
    const credential = /^(?:Bearer|Basic|Token) +(\S+)$/i.exec(secret)?.[1];
    this.#spellings = [...new Set([...this.#spellings, ...spellings])].sort((a, b) => b.length - a.length);
    if (name && isDistinctive(secret)) for (const spelling of spellings) this.#names.set(spelling, name);
    if (credential) this.add(credential, name);
    // A diff shows a long text a line at a time.
    for (const line of secret.split(/\r?\n/)) if (line !== secret && line.length >= SHORTEST_GUESSED) this.add(line);
  }

  mask = (text: string): string => {
    let masked = text;
    for (const secret of this.#spellings) masked = masked.replaceAll(secret, MASK);
    return masked;
  };

  /** As `mask`, for text that we have shortened: a cut at "…" may have left part of a secret. */
  maskShown = (text: string): string => {
    const masked = this.mask(text);
    if (this.#spellings.length === 0 || !masked.includes('…')) return masked;
    return masked
      .split('…')
      .map((piece, index, { length }) => this.#maskEnds(piece, index > 0, index < length - 1))
      .join('…');
  };

  maskValue<Value extends Json>(value: Value, mask = this.mask): Value {
    return this.#spellings.length === 0
      ? value
      : (mapStrings(value, mask, (key) => (key.length < SHORTEST_GUESSED ? key : mask(key))) as Value);
  }

  /** The name of a credential that the value holds in a string or a key. */
  leakIn(value: Json): string | undefined {
    if (this.#names.size === 0) return undefined;
    if (typeof value === 'string') return [...this.#names].find(([spelling]) => value.includes(spelling))?.[1];
    if (typeof value !== 'object' || value === null) return undefined;
    for (const part of Array.isArray(value) ? value : Object.entries(value)) {
      const name = this.leakIn(part);
      if (name) return name;
    }
    return undefined;
  }

  #maskEnds(piece: string, isCutBefore: boolean, isCutAfter: boolean): string {
    let masked = piece;
    for (const secret of this.#spellings) {
      if (isCutBefore && isCutAfter && masked.length >= SHORTEST && secret.includes(masked)) return MASK;
      for (let size = Math.min(secret.length - 1, masked.length); size >= SHORTEST; size--) {
        if (isCutBefore && masked.startsWith(secret.slice(-size))) masked = MASK + masked.slice(size);
        if (isCutAfter && masked.endsWith(secret.slice(0, size))) masked = masked.slice(0, -size) + MASK;
      }
    }
    return masked;
  }
}
