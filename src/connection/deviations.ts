// A deviation breaks a rule for how a message is wrapped, but leaves it readable. Stricter clients lose the message.

const ADVICE = {
  'null-member': 'A reply must have only one of "result" and "error", and the official client refuses this one.',
  'array-envelope': 'Send each message by itself. Only revision 2025-03-26 has batches, and a lone reply is not one.',
  'not-utf8': 'They were read as U+FFFD. MCP messages must be encoded as UTF-8.',
  'content-type': 'Send "Content-Type: application/json", or the official client refuses the reply.',
};

export type Deviation = keyof typeof ADVICE;

/** `sent` finishes the sentence "The server sent". */
export const describeDeviation = (deviation: Deviation, sent: string): string =>
  `The server sent ${sent}. ${ADVICE[deviation]}`;
