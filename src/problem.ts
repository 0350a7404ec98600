export interface Position {
  line: number;
  column: number;
  /** The text of that line. */
  excerpt: string;
}

/** Something wrong with what the user gave us: the cause, the likely fix, and the place when there is one. */
export interface Problem extends Partial<Position> {
  message: string;
  mend?: string;
  file?: string;
}

/** `file:line:column`, as far as they are known. */
export const placeOfProblem = ({ file, line, column }: Problem): string =>
  [file, line, column].filter((part) => part !== undefined).join(':');

export function describeProblem(problem: Problem): string {
  const { message, mend } = problem;
  const place = placeOfProblem(problem);
  return `${place ? `${place}: ` : ''}${message}${mend ? ` ${mend}` : ''}`;
}

/** A load or usage error. No test has run. */
export class InputError extends Error {
  override readonly name = 'InputError';
  readonly problems: Problem[];

  constructor(problems: Problem | Problem[]) {
    const list = [problems].flat();
    super(list.map(describeProblem).join('\n'));
    this.problems = list;
  }
}

/** The problems of an InputError that was caught. Any other error is thrown again. */
export function caughtProblems(error: unknown): Problem[] {
  if (error instanceof InputError) return error.problems;
  throw error;
}

/** Throws one InputError with all the problems that `read` adds to the list. */
export function withoutProblems<Value>(read: (problems: Problem[]) => Value): Value {
  const problems: Problem[] = [];
  const value = read(problems);
  if (problems.length > 0) throw new InputError(problems);
  return value;
}

export const distinctProblems = (problems: Problem[]): Problem[] => [
  ...new Map(problems.map((problem) => [describeProblem(problem), problem])).values(),
];

/** Gives nothing when `read` throws an InputError. */
export function unlessBadInput<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

// No instanceof here: an error may come from another realm, such as a vm context or Jest's sandbox.
function errorField(error: unknown, field: string): unknown {
  return typeof error === 'object' && error !== null ? Reflect.get(error, field) : undefined;
}

export function messageOf(error: unknown): string {
  try {
    return String(errorField(error, 'message') ?? error);
  } catch {
    return 'a value that cannot be shown';
  }
}

export const codeOf = (error: unknown): unknown => errorField(error, 'code');
export const causeOf = (error: unknown): unknown => errorField(error, 'cause');
