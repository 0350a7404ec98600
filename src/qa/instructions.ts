// What the agent reads on stdin.
import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { readText } from '../files/read.js';
import type { ProseStep } from '../suite/model.js';
import type { Handover } from './handover.js';

const GUIDES = ['seed.md', 'running.md'];
const LARGEST_GUIDE = 2 ** 20;

export interface Document {
  name: string;
  text: string;
}

/** The spec, and the guides in its folder or the one above. Throws an InputError. */
export function documentsFor(spec: string): Document[] {
  const folder = dirname(spec);
  const guides = GUIDES.flatMap((name) => [join(folder, name), join(dirname(folder), name)].find(existsSync) ?? []);
  return [spec, ...guides].map((file) => ({ name: basename(file), text: readText(file, LARGEST_GUIDE).text }));
}

const RESULT_FORMAT = `{
  "steps": [{ "number": <the step's number>, "status": "passed" | "failed", "observed": "<what you saw>" }],
  "findings": [{ "title": "<a few words>", "type": "bug" | "ux" | "product-gap", "severity": "high" | "medium" | "low",
                 "expected": "<what should happen>", "observed": "<what happens>" }]
}`;

export function instructionsFor(documents: Document[], steps: ProseStep[], { config, results }: Handover): string {
  const paragraphs = [
    'You are testing an MCP server against the spec below. Use the server as its users would, and judge what you see.',
    `This MCP client config reaches the server (the path is also in MCP_JEST_QA_CONFIG): ${config}`,
    'Steps with an mcp-jest block are checked elsewhere, so give no verdict on them. Your server is started for you alone: repeat their calls where your steps build on them.',
    ...documents.map(({ name, text }) => `<file name=${JSON.stringify(name)}>\n${text.trimEnd()}\n</file>`),
    'Judge these steps. Report each under the number given here, which may differ from its number in the spec.',
    ...steps.map(({ number, line, text }) => `Step ${number} (line ${line}):\n${text}`),
    `Then write your results as JSON to this file (the path is also in MCP_JEST_QA_RESULTS): ${results}`,
    RESULT_FORMAT,
    'Pass a step only if you saw what it expects. If you could not carry it out, fail it and say why. A step that you leave out fails. Findings are for anything else that is broken, awkward or missing.',
  ];
  return `${paragraphs.join('\n\n').replace(/\r\n?/g, '\n')}\n`;
}
