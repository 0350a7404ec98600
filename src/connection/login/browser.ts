import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter } from 'node:path';

/** The program and arguments that open the URL, or nothing where there is no screen. */
export function browserCommand(url: string, env = process.env, platform = process.platform): string[] | undefined {
  // By convention BROWSER is a list of commands, in which %s stands for the URL.
  const [named] = env.BROWSER?.trim().split(delimiter) ?? [];
  if (named) {
    const words = existsSync(named) ? [named] : named.split(/\s+/);
    return words.includes('%s') ? words.map((word) => (word === '%s' ? url : word)) : [...words, url];
  }
  if (platform === 'darwin') return ['open', url];
  // "start" would need cmd.exe, which reads the URL's "&" as its own.
  if (platform === 'win32') return ['rundll32', 'url.dll,FileProtocolHandler', url];
  return env.DISPLAY || env.WAYLAND_DISPLAY ? ['xdg-open', url] : undefined;
}

/** No shell is used, since the URL comes from the server. */
export function openBrowser(url: string, onError: (error: unknown) => void): void {
  const [program, ...args] = browserCommand(url) ?? [];
  if (!program) return;
  try {
    spawn(program, args, { stdio: 'ignore', detached: true }).on('error', onError).unref();
  } catch (error) {
    onError(error);
  }
}
