// One run of --watch.
import { once } from 'node:events';
import { dirname } from 'node:path';
import type { Suite } from '../../suite/model.js';
import { reportFailure } from '../failure-reports.js';
import { processesOf, scriptsOf } from '../inputs.js';
import { type RunResult, runFiles } from '../run-files.js';
import { EXIT, type Session } from '../session.js';
import { type Dependencies, type RunOutcome, type RunRequest, takeWritten } from './protocol.js';

function dependenciesOf(suite: Suite): Dependencies {
  const { file, inputs, world } = suite;
  const processes = processesOf(suite);
  const scripts = [...new Set(processes.flatMap(scriptsOf))];
  const modules = inputs.filter((input) => /\.[cm]?[jt]s$/.test(input));
  const folders = [
    ...processes.map(({ cwd }) => cwd),
    ...[...scripts, ...modules, ...(world ? [file] : [])].map(dirname),
  ].filter((folder) => !folder.includes('node_modules'));
  return { suite: file, inputs: [...inputs, ...scripts], folders: [...new Set(folders)] };
}

export async function runForWatcher(session: Session): Promise<number> {
  const [{ invocation, files, named }] = (await once(process, 'message')) as [RunRequest];
  process.on('disconnect', () => process.emit('SIGHUP'));
  let result: RunResult = { code: EXIT.badInput, suites: [] };
  try {
    result = await runFiles(files, invocation, session, named);
    return result.code;
  } catch (error) {
    await reportFailure(error, invocation, session);
    throw error;
  } finally {
    const { code, report, suites, pending = [] } = result;
    const outcome: RunOutcome = {
      code,
      dependencies: suites.map(dependenciesOf),
      report: report && {
        ...report,
        suites: report.suites.map((suite) => ({
          ...suite,
          tests: suite.tests.filter(({ status }) => status !== 'passed'),
        })),
      },
      pending,
      written: takeWritten(),
    };
    await new Promise((sent) => process.send?.(outcome, undefined, undefined, sent));
  }
}
