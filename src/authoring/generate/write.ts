// Writes the generated suite, runs it, and loosens the checks that did not hold.

import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { ServerFailure } from '../../connection/model.js';
import { findUpwards } from '../../files/find-upwards.js';
import { pathFrom } from '../../files/path-forms.js';
import { writeAtomically } from '../../files/write.js';
import { stringifyCompactly } from '../../json/stringify.js';
import { deepEqual, type JsonObject, objectOr } from '../../json/value.js';
import { InputError } from '../../problem.js';
import type { TestResult } from '../../results.js';
import { run } from '../../run/run.js';
import type { Secrets } from '../../secrets/secrets.js';
import { CONFIG_NAME } from '../../suite/config.js';
import { type LoadOptions, loadSuites } from '../../suite/load.js';
import type { Suite } from '../../suite/model.js';
import { PROGRAM } from '../../text/program.js';
import { addInPlace, configOfServer, withAdditions } from '../fake/additions.js';
import { withoutKeys } from '../fake/variables/variables.js';
import type { Generated } from './finish.js';
import { type Generating, generateTests } from './generate.js';
import { loosenFailed, MOST_RUNS } from './loosen.js';
import { ReplyFiles } from './reply-files.js';

interface Writing extends Generating {
  file: string;
  /** The keys that stand before the tests. */
  head: JsonObject;
  /** A config that is to be written too. */
  config?: JsonObject;
  loadOptions: LoadOptions;
}

function textOf(file: string, kind: 'suite' | 'config', value: JsonObject, secrets: Secrets): string {
  const schema = findUpwards(dirname(resolve(file)), [`node_modules/mcp-jest/schema/${kind}.schema.json`]);
  const hint: JsonObject = schema ? { $schema: pathFrom(file, schema).replace(/^(?!\.)/, './') } : {};
  return `${stringifyCompactly(secrets.maskValue({ ...hint, ...value }))}\n`;
}

/** A reply can show that a word of the server's command is a secret. Masked, that command would not start. */
function refuseRevealedSecret(file: string, keys: JsonObject, secrets: Secrets): void {
  if (deepEqual(secrets.maskValue(keys), keys)) return;
  throw new InputError({
    file,
    message: 'A reply shows that the command or the settings of the server hold a secret, so nothing more is written.',
    mend: 'Export the secret under a name such as API_KEY, and pass "$API_KEY".',
  });
}

/** Writes nothing if there is no test to add, and stops early when interrupted. Throws a ServerFailure. */
export async function writeGenerated(writing: Writing): Promise<Generated> {
  const { file, config, loadOptions, fakeApis } = writing;
  const { secrets, signal, serviceMemory } = writing.options;
  const head = { ...writing.head };
  const ownTexts = new Map<string, string>();
  const replyFiles = new ReplyFiles(file);
  let isRecording = serviceMemory !== undefined;

  /** Trying the tools takes a while, in which someone else may write the file. */
  function writeOwn(path: string, kind: 'suite' | 'config', value: JsonObject): void {
    if (existsSync(path) && readFileSync(path, 'utf8') !== ownTexts.get(path))
      throw new InputError({
        file: path,
        message: 'Something else wrote this file while the tests were being made, so it is left as it is.',
        mend: kind === 'suite' ? 'Run the command again, and name another with --output.' : 'Run the command again.',
      });
    const text = textOf(path, kind, value, secrets);
    writeAtomically(path, text);
    ownTexts.set(path, text);
  }
  async function write({ serverName, description, variables, tests }: Generated): Promise<Suite> {
    refuseRevealedSecret(file, head, secrets);
    const all = variables && { variables: { ...objectOr(head.variables), ...variables } };
    const titles = { ...(serverName && { name: serverName }), ...(description && { description }) };
    writeOwn(file, 'suite', { ...titles, ...head, ...all, tests: replyFiles.inFiles(secrets.maskValue(tests)) });
    replyFiles.save();
    const [suite] = (await loadSuites([resolve(file)], loadOptions)) as [Suite];
    return fakeApis ? withoutKeys(suite) : suite;
  }
  /** Snapshots that are missing are written. */
  async function runQuietly(suite: Suite, tests: Suite['tests'], update?: string[]): Promise<TestResult[]> {
    if (tests.length === 0) return [];
    const options = { secrets, signal, update, ci: false, emit() {}, updateCommand: () => '' };
    const recording = isRecording && { serviceMemory };
    return (await run({ suites: [{ suite, tests }] }, { ...options, ...recording })).suites.flatMap(
      (each) => each.tests,
    );
  }
  async function onDraft(draft: Generated): Promise<void> {
    serviceMemory?.closeToWrites();
    if (draft.tests.length === 0 || signal?.aborted) return;
    if (config) {
      refuseRevealedSecret(CONFIG_NAME, config, secrets);
      writeOwn(CONFIG_NAME, 'config', fakeApis ? withAdditions(config, fakeApis, secrets) : config);
    } else if (fakeApis) {
      const existing = configOfServer(head, file, loadOptions.config);
      if (existing) addInPlace(existing, fakeApis, secrets);
      else Object.assign(head, withAdditions(head, fakeApis, secrets));
    }
    const written = await write(draft);
    // The tests build on each other, whatever the config says.
    if (written.isIsolated) head.isolation = 'suite';
    // CI writes no snapshots, so a new suite passes there only if it comes with them.
    const tests = written.tests.filter(({ snapshot, plan }) => snapshot && plan.call.kind === 'list');
    // They are written as an update, so that a deleted suite's snapshots are not taken for their predecessors.
    const update = tests.map(({ name }) => name);
    await runQuietly(written, tests, update);
  }

  const generated = await generateTests(writing, onDraft);
  if (signal?.aborted) return generated;
  if (generated.tests.length === 0) {
    if (writing.existing.length > 0) return generated;
    throw new ServerFailure({
      message: 'The server declares no tools, resources or prompts, so there is nothing to write tests for.',
      mend: `Check its "capabilities" with: ${PROGRAM} query --json`,
    });
  }
  async function runUntilPassing(): Promise<void> {
    let written = await write(generated);
    for (let runs = 0; runs < MOST_RUNS; runs++) {
      // A call's snapshot is written by the first run, in which the calls before it have been made.
      const calls = written.tests.filter(({ snapshot, plan }) => runs === 0 && snapshot && plan.call.kind !== 'list');
      const update = calls.length > 0 ? calls.map(({ name }) => name) : undefined;
      const results = await runQuietly(written, written.tests, update);
      if (signal?.aborted || !loosenFailed(generated, results, runs === MOST_RUNS - 1)) break;
      written = await write(generated);
    }
  }
  await runUntilPassing();
  if (isRecording && !signal?.aborted) {
    // Those runs saved the recording. The suite must pass on that alone.
    isRecording = false;
    await runUntilPassing();
  }
  return generated;
}
