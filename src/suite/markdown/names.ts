export const isMarkdown = (file: string): boolean => /\.(md|markdown)$/i.test(file);

/** Whether `qa` finds the file by itself. */
export const hasSpecName = (file: string): boolean =>
  /(^|[\\/])(QA|spec[\\/]features[\\/](?!README\.)[^\\/]+)\.md$/.test(file);
