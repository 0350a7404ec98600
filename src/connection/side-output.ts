import type { JsonObject } from '../json/value.js';
import type { Request, SideOutput } from './model.js';

export const MOST_STDERR = 16 * 2 ** 20;
const MOST_NOTIFICATIONS = 100_000;

/** What a server says beside its replies during one test, up to a limit. */
export class SideOutputLog {
  #stderr = '';
  readonly #notifications: JsonObject[] = [];

  addStderr = (text: string): void => {
    if (this.#stderr.length <= MOST_STDERR) this.#stderr += text;
  };

  addNotification({ method, params = {} }: Request): void {
    if (this.#notifications.length <= MOST_NOTIFICATIONS) this.#notifications.push({ method, params });
  }

  result(hasStderr: boolean): SideOutput {
    const overflowed: SideOutput['overflowed'] = [];
    if (this.#stderr.length > MOST_STDERR) overflowed.push('stderr');
    if (this.#notifications.length > MOST_NOTIFICATIONS) overflowed.push('notifications');
    return { stderr: hasStderr ? this.#stderr : undefined, notifications: this.#notifications, overflowed };
  }
}
