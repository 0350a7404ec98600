// A compiled expectation. Every dialect translates to this tree.
import type { Selector } from '../json/path.js';
import type { Json, JsonObject, Kind, Segment } from '../json/value.js';
import type { Matching } from './matching.js';
import type { Views } from './views.js';

/** What a node is matched against: a value, a missing field, or a whole reply at the top of `expect`. */
export type Subject = Json | undefined | Views;

interface Literal {
  kind: 'literal';
  source: Json;
  /** The user wrote a string that may have been meant as a check, such as "/^a/". */
  mayBeGuess?: boolean;
}

export type Node = Literal | { kind: 'list'; source: Json; items: Node[] } | Group;

/** An object in an expectation: a rule (keywords, compiled to `checks`), a shape (`fields`), or both at once. */
export interface Group {
  kind: 'group';
  source: Json;
  checks: readonly Check[];
  /** Absent from a plain rule, which takes any kind of value. */
  fields?: Field[];
  /** Fields that are not named are failures. */
  isExact?: boolean;
  /** Says what to write when `isExact` finds such a field. */
  adviceForUnnamed?: string;
  /** The value is a string of JSON, and the checks see what it holds. */
  parsesJson?: boolean;
  /** A rule is read as this shape when the value has all of these fields. */
  asShape?: { keys: string[]; compile(): Node };
  /** A shape such as `{"range": [1, 10]}` is read as this rule when the value is no object. */
  asRule?(): Group;
  /** It comes from another tool's file, whose author cannot write our keywords and paths. */
  isForeign?: boolean;
  /** Says why a field of the shape is not the keyword that it resembles. */
  explain?(shape: JsonObject, key: string): string | undefined;
}

export interface Field {
  key: string;
  /** Set when the key is a path. */
  selector?: Selector;
  node: Node;
}

/** A check that runs only on a value that is there. */
export interface ValueCheck {
  /** Shown as what was expected. */
  source: Json;
  /** Any other kind of value fails, under `not` too. */
  kinds?: readonly Kind[];
  /** At the top of `expect`, a rule with this check is matched against the reply's text. */
  isForText?: boolean;
  /** When it fails, the rule's later checks are skipped, because they would only repeat the failure. */
  stopsOnFailure?: boolean;
  takesAnySubject?: false;
  test(value: Json, matching: Matching, source: Json): void;
}

/** A check such as `not` or `present`, which also runs on a missing field and on a whole reply. */
export interface SubjectCheck {
  source: Json;
  takesAnySubject: true;
  test(subject: Subject, matching: Matching, source: Json): void;
}

export type Check = ValueCheck | SubjectCheck;

export interface Expectation {
  root: Node;
  /** It runs a regex or a user's code, and so needs a watchdog. */
  mayNotEnd: boolean;
}

/** Two values that differ because of their kinds alone. */
export interface KindClash {
  expected: Json;
  received: Json;
  /** The literal or rule that holds `expected`. */
  written: Json;
}

export interface Mismatch {
  path: Segment[];
  message: string;
  expected?: Json;
  received?: Json;
  /** The value is missing or of the wrong kind, so nothing was compared and `not` has nothing to invert. */
  isIncomparable?: boolean;
  /** Set when only the kinds differ and no alternative or other item was of the right kind. It fails under `not` too. */
  clash?: KindClash;
  /** The mistake is in the expectation, so a diff with the reply would mislead. */
  hasNoDiff?: boolean;
  mend?: string;
}
