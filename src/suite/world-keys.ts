// The keys that describe the world around the server. This is loaded only for files that have one.
import type { Language } from '../expect/compile.js';
import type { Located } from '../files/source.js';
import type { Variables } from '../json/template.js';
import { objectOr } from '../json/value.js';
import type { Matchers } from '../matchers/types.js';
import { withoutProblems } from '../problem.js';
import { readCommand } from '../world/command.js';
import type { KeyReader } from '../world/model.js';
import { recordingFileOf } from '../world/upstreams/recording.js';
import { readUpstreamChecks, readUpstreams } from '../world/upstreams/spec.js';
import { readFileChecks } from '../world/workspace/file-checks.js';
import { readWorkspace } from '../world/workspace/spec.js';
import type { WorldChecks, WorldParts, WorldSpec } from '../world/world.js';
import { keyReaderFor } from './key-reader.js';
import type { Diagnostics } from './skip.js';
import type { TestKeys } from './test-keys.js';

/** The suite's `workspace` or else the config's, and the `upstreams` of both. */
interface WorldLayers {
  workspace?: Located;
  upstreams: Located[];
}

export interface WorldKeys {
  spec: WorldSpec;
  /** The variables that the world declares. */
  names: string[];
  /** The fixtures, and the recording. */
  inputs: string[];
  readCommand: typeof readCommand;
  readChecks(keys: TestKeys, reader: KeyReader): WorldChecks | undefined;
}

function readParts({ workspace, upstreams }: WorldLayers, language: Language, diagnostics: Diagnostics): WorldParts {
  const reader = keyReaderFor(language, diagnostics);
  return { workspace: workspace && readWorkspace(workspace, reader), upstreams: readUpstreams(upstreams, reader) };
}

function readChecks({ value, locationOf }: TestKeys, parts: WorldParts, reader: KeyReader): WorldChecks | undefined {
  const [files, changedFiles, upstreams] = ['files', 'changedFiles', 'upstreams'].map((key) =>
    value[key] === undefined ? undefined : { value: value[key], location: locationOf(key) },
  );
  if (!files && !changedFiles && !upstreams) return undefined;
  const names = parts.upstreams.map(({ name }) => name);
  return {
    files: (files || changedFiles) && readFileChecks({ files, changedFiles }, parts.workspace, reader),
    upstreams: upstreams && readUpstreamChecks(upstreams, names, reader),
  };
}

export function readWorld(
  file: string,
  layers: WorldLayers,
  { matchers, variables, hasSetup }: { matchers: Matchers; variables: Variables; hasSetup: boolean },
  diagnostics: Diagnostics,
): WorldKeys {
  const upstreamNames = new Set(layers.upstreams.flatMap(({ value }) => Object.keys(objectOr(value))));
  const names = [
    ...(layers.workspace?.value ? ['workspace'] : []),
    ...[...upstreamNames].map((name) => `upstreams.${name}`),
  ];
  const isPending = (name: string) => !variables.has(name) && (hasSetup || names.includes(name));
  const parts = readParts(layers, { matchers, variables, isPending }, diagnostics);

  const resolve = (known: Variables) =>
    withoutProblems((problems) => readParts(layers, { matchers, variables: known }, { problems, warnings: [] }));

  const inputs = [
    parts.workspace?.from ?? [],
    ...parts.upstreams.map((each) => each.inputs),
    upstreamNames.size > 0 ? recordingFileOf(file) : [],
  ].flat();
  return {
    spec: { ...parts, file, resolve },
    names,
    inputs,
    readCommand,
    readChecks: (keys, reader) => readChecks(keys, parts, reader),
  };
}
