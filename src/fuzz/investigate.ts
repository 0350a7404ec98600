// From a symptom to a finding: is it real, does it need this input alone, and how small can that be?
import { isObject, type Json, type JsonObject } from '../json/value.js';
import type { SchemaCheck } from '../schema/schema-check.js';
import { type FixedStart, shrink } from '../schema/shrink.js';
import type { Symptom } from './model.js';
import type { FuzzOutcome } from './target.js';

/** A reply that comes within this many timeouts shows a slow tool, and no hang. */
const PATIENCE = 3;
const MOST_SHRINKING_CALLS = 500;
/** While shrinking, each crash costs a new server, and each wait up to a whole timeout. */
const MOST_CRASHES = 30;
const MOST_WAITS = 4;
const MOST_NUMBERS_TRIED = 2;

export interface Subject {
  timeout: number;
  check: SchemaCheck;
  fixedStart: FixedStart;
  call(args: JsonObject): Promise<FuzzOutcome>;
  callAfresh(args: JsonObject, timeout?: number): Promise<FuzzOutcome>;
}

export interface Evidence {
  args: JsonObject;
  symptom: Symptom;
}

const sameAs = ({ id, cause }: Symptom, { symptoms }: FuzzOutcome) =>
  symptoms.find((each) => each.id === id && each.cause === cause);

interface NumberField {
  size: number;
  /** The whole value, with another number in this one's place. */
  replaced(size: number): Json;
}

function numbersIn(value: Json): NumberField[] {
  if (typeof value === 'number') return [{ size: value, replaced: (size) => size }];
  if (!isObject(value)) return [];
  return Object.entries(value).flatMap(([key, field]) =>
    numbersIn(field).map(({ size, replaced }) => ({
      size,
      replaced: (other) => ({ ...value, [key]: replaced(other) }),
    })),
  );
}

/** Doubles the number from 1. A tool that is asked to wait or work slows down by degrees; one that hangs stops dead. */
async function slowsDownWith({ size, replaced }: NumberField, { call, timeout }: Subject): Promise<boolean> {
  let quickest = Infinity;
  for (let smaller = 1; smaller < size; smaller *= 2) {
    const { symptoms, durationMs, isAccepted } = await call(replaced(smaller) as JsonObject);
    if (symptoms.length > 0) return false;
    if (!isAccepted) continue;
    quickest = Math.min(quickest, durationMs);
    if (durationMs >= timeout / 4 && durationMs >= 1.5 * quickest) return true;
  }
  return false;
}

async function asksForLongWork(args: JsonObject, subject: Subject): Promise<boolean> {
  const largest = numbersIn(args).sort((a, b) => b.size - a.size);
  for (const field of largest.slice(0, MOST_NUMBERS_TRIED)) if (await slowsDownWith(field, subject)) return true;
  return false;
}

/** A smaller input may break no more of the schema than the first did, so a valid one stays valid. */
async function smallest(first: Evidence, subject: Subject): Promise<JsonObject> {
  let broken = subject.check(first.args)?.length ?? 0;
  const countBroken = (args: JsonObject) => subject.check(args)?.length ?? Infinity;
  let calls = MOST_SHRINKING_CALLS;
  let crashes = MOST_CRASHES;
  let waits = MOST_WAITS;
  return shrink(first.args, {
    fixedStart: subject.fixedStart,
    mayGoOn: () => calls > 0 && crashes > 0 && waits > 0,
    isAllowed: (args) => countBroken(args) <= broken,
    async stillFails(args) {
      const outcome = await subject.call(args);
      calls--;
      if (outcome.symptoms.some(({ id }) => id === 'crash')) crashes--;
      if (outcome.durationMs >= subject.timeout / 2) waits--;
      if (!sameAs(first.symptom, outcome)) return false;
      broken = countBroken(args);
      return true;
    },
  });
}

/** The calls made while shrinking may have left something behind on which the small input depends. */
async function smallerEvidence(first: Evidence, subject: Subject): Promise<Evidence | undefined> {
  const args = await smallest(first, subject);
  const symptom = args === first.args ? undefined : sameAs(first.symptom, await subject.callAfresh(args));
  return symptom && { args, symptom };
}

export async function investigate(first: Evidence, subject: Subject): Promise<Evidence | 'slow' | 'unconfirmed'> {
  const isHang = first.symptom.id === 'hang';
  if (isHang && (await asksForLongWork(first.args, subject))) return 'slow';
  // A crash is shrunk on a new server anyway, and confirming only the small input saves a start.
  const isCrash = first.symptom.id === 'crash';
  const smaller = isCrash && (await smallerEvidence(first, subject));
  if (smaller) return smaller;

  const timeout = subject.timeout * (isHang ? PATIENCE : 1);
  const again = await subject.callAfresh(first.args, timeout);
  if (!sameAs(first.symptom, again)) return isHang && again.durationMs >= subject.timeout / 2 ? 'slow' : 'unconfirmed';
  return isCrash ? first : ((await smallerEvidence(first, subject)) ?? first);
}
