// The places where new tests can stand in a suite, the least disturbing first.
import { stringifyJson } from '../../json/stringify.js';
import { fillText, placeholdersIn } from '../../json/template.js';
import { deepEqual, type JsonObject, mapStrings, objectOr } from '../../json/value.js';
import { type Suite, stepsOf } from '../../suite/model.js';
import { comesAfter } from '../generate/roles.js';
import { writtenTests } from './own-skips.js';
import type { Triage } from './steps.js';
import type { Slot } from './test-list.js';

/** The name of the skipped test that a new one stands for. */
export const ownerOf = ({ tool, name }: JsonObject): string => (tool === undefined ? String(name) : `calls ${tool}`);

const capturesOf = ({ capture }: JsonObject) => Object.keys(objectOr(capture));

function unused(wanted: string, taken: Set<string>, numbered: (number: number) => string): string {
  let name = wanted;
  for (let number = 2; taken.has(name); number++) name = numbered(number);
  taken.add(name);
  return name;
}

/** Copies of the tests whose captures take no name that the suite uses, unless `shared` gives one for the same value. */
function withOwnCaptures(
  tests: JsonObject[],
  suite: Suite,
  shared: (test: JsonObject, name: string) => string | undefined,
): JsonObject[] {
  const captured = [...stepsOf(suite), ...suite.tests].flatMap(({ plan }) => plan.captures ?? []);
  const taken = new Set([...captured.map(({ name }) => name), ...suite.variables.keys()]);
  const renamed = new Map<string, string>();
  const rename = (text: string) => fillText(text, renamed, (name) => `{{${name}}}`);
  return tests.map((test) => {
    const captures = Object.entries(objectOr(test.capture)).flatMap(([name, how]) => {
      const known = shared(test, name);
      const own = known ?? unused(name, taken, (number) => `${name}${number}`);
      renamed.set(name, own);
      return known ? [] : [[own, how]];
    });
    const copy = objectOr(mapStrings(test, rename, rename));
    if (captures.length > 0) copy.capture = Object.fromEntries(captures);
    else delete copy.capture;
    return copy;
  });
}

/** Whether each test that runs comes after the new tests whose captures it uses. */
function capturesComeFirst(slots: Slot[]): boolean {
  const added = slots.flatMap((slot) => slot.added).filter(({ skip }) => !skip);
  return added.every((test, index) => {
    const used = placeholdersIn(test);
    return !added.slice(index + 1).some((later) => capturesOf(later).some((name) => used.has(name)));
  });
}

/** `generated` are in an order that works. Those of tools that were not retried are helpers. */
export function layoutsOf(generated: JsonObject[], suite: Suite, { retried, roles }: Triage): Slot[][] {
  const written = writtenTests(suite);
  const placeOf = (test: JsonObject) => retried.find(({ name }) => name === ownerOf(test))?.index;
  const isRetried = (index: number) => retried.some((skip) => skip.index === index);
  const keptNames = suite.tests.map(({ name }) => name).filter((name) => !retried.some((skip) => skip.name === name));
  const isNew = (test: JsonObject) => placeOf(test) !== undefined && !keptNames.includes(String(test.name));

  /** The name under which the suite's own test of a helper captures the same value. */
  function alreadyCaptured(test: JsonObject, name: string): string | undefined {
    const twin = written.find((each) => each.name === test.name && each.tool === test.tool && !each.skip);
    const captures = Object.entries(objectOr(twin?.capture));
    return captures.find(([, how]) => deepEqual(how, objectOr(test.capture)[name]))?.[0];
  }

  /** A helper is written only if a later test uses its capture, or with `isFull`, if it prepares or creates. */
  function chosen(isFull: boolean): JsonObject[] {
    const tests = withOwnCaptures(generated, suite, isFull ? () => undefined : alreadyCaptured);
    const used = new Set<string>();
    const names = new Set([...keptNames, ...tests.filter(isNew).map(({ name }) => String(name))]);
    const needed = tests.toReversed().flatMap((test): JsonObject[] => {
      const isHelper = placeOf(test) === undefined && !test.skip;
      const setsUp =
        isFull && test.name === ownerOf(test) && !comesAfter(roles.get(String(test.tool)) ?? 'reads', 'creates');
      if (!isNew(test) && !(isHelper && (setsUp || capturesOf(test).some((name) => used.has(name))))) return [];
      if (!test.skip) placeholdersIn(test, used);
      if (!isHelper) return [test];
      return [{ ...test, name: unused(String(test.name), names, (number) => `${test.name} (${number})`) }];
    });
    return needed.reverse();
  }

  function arranged(tests: JsonObject[], place: (test: JsonObject, index: number) => number | undefined): Slot[] {
    const slots = written.map((_, index): Slot => ({ isKept: !isRetried(index), added: [] }));
    for (const [index, test] of tests.entries()) slots[place(test, index) ?? written.length - 1]?.added.push(test);
    // A test that is skipped as it was before keeps its text.
    return slots.map((slot, index) =>
      !slot.isKept && deepEqual(slot.added[0], written[index]) ? { isKept: true, added: slot.added.slice(1) } : slot,
    );
  }
  const inOwnPlaces = (tests: JsonObject[]) =>
    arranged(tests, (_, index) => {
      // A helper stands before the first of the tests that may need it.
      const places = tests.slice(index).flatMap((test) => placeOf(test) ?? []);
      return placeOf(tests[index] as JsonObject) ?? Math.min(...places);
    });
  const togetherAfter = (last: number) => (tests: JsonObject[]) =>
    arranged(tests, (test) => (test.skip ? placeOf(test) : last));

  const firstRemoval = written.findIndex(
    ({ tool, skip }) => !skip && comesAfter(roles.get(String(tool)) ?? 'reads', 'changes'),
  );
  const ways = [inOwnPlaces, togetherAfter(written.length - 1)];
  if (firstRemoval > 0) ways.push(togetherAfter(firstRemoval - 1));
  const layouts = [false, true].flatMap((isFull) => ways.map((way) => way(chosen(isFull)))).filter(capturesComeFirst);
  return [...new Map(layouts.map((slots) => [stringifyJson(slots), slots])).values()];
}
