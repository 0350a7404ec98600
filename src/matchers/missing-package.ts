/** Only a well-formed name goes into a command that someone may paste. */
const PACKAGE = /^((?:@[a-z\d][\w.-]*\/)?[a-z\d][\w.-]*)(?:\/|$)/i;

/** The command that installs the package of a specifier such as `@acme/matchers/isbn`. */
export function installCommand(specifier: string): string | undefined {
  const name = PACKAGE.exec(specifier)?.[1];
  return name && `npm install --save-dev ${name}`;
}

/** What to do about an error that says that an import was not found. */
export function installAdvice(errorMessage: string): string | undefined {
  const command = installCommand(/Cannot find (?:module|package) '([^']+)'/.exec(errorMessage)?.[1] ?? '');
  return command && `Install the package that it imports: ${command}`;
}
