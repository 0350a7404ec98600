import type { IncomingMessage } from 'node:http';
import { pipeline, type Transform } from 'node:stream';
import { constants, createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from 'node:zlib';
import { preview } from '../../json/preview.js';
import { messageOf } from '../../problem.js';
import { UnreadableBody } from './faults.js';

const MOST_ENCODINGS = 3;
// An event stream may be closed in the middle of its compression. What came before that is still good.
const ZLIB = { finishFlush: constants.Z_SYNC_FLUSH };
const BROTLI = { finishFlush: constants.BROTLI_OPERATION_FLUSH };

/** "deflate" should have zlib's header, whose first byte names method 8. Some servers leave the header out. */
const hasZlibHeader = (start: Buffer): boolean => (start.readUInt8(0) & 0x0f) === 8;

const DECODERS = new Map<string, (start: Buffer) => Transform>([
  ['gzip', () => createGunzip(ZLIB)],
  ['x-gzip', () => createGunzip(ZLIB)],
  ['deflate', (start) => (hasZlibHeader(start) ? createInflate(ZLIB) : createInflateRaw(ZLIB))],
  ['br', () => createBrotliDecompress(BROTLI)],
]);

const unreadableEncoding = (encoding: string): UnreadableBody =>
  new UnreadableBody({
    message: `The reply has the Content-Encoding ${preview(encoding)}, which cannot be read.`,
    mend: 'gzip, deflate and br can be read. To ask for no compression, put "Accept-Encoding": "identity" in "headers".',
  });

async function* decode(source: AsyncIterableIterator<Buffer>, encoding: string): AsyncIterableIterator<Buffer> {
  const first = await source.next();
  if (first.done) return;
  const decoder = DECODERS.get(encoding)?.(first.value);
  if (!decoder) throw unreadableEncoding(encoding);
  // A broken socket is held back until the decoder has given what it already has, such as the id to resume from.
  let breakage: unknown;
  async function* untilBroken(): AsyncGenerator<Buffer> {
    try {
      yield first.value;
      yield* source;
    } catch (error) {
      breakage = error;
    }
  }
  pipeline(untilBroken(), decoder, () => {});
  try {
    yield* decoder;
  } catch (error) {
    throw new UnreadableBody({
      message: `The reply has the Content-Encoding "${encoding}", but cannot be decompressed: ${messageOf(error)}.`,
      mend: 'Check that the server, or a proxy before it, names the encoding that it really uses.',
    });
  }
  if (breakage) throw breakage;
}

/** The body, decompressed only as fast as it is read, so that a reader who stops at a limit never holds much more. */
export async function* decompressed(response: IncomingMessage): AsyncGenerator<Buffer> {
  const named = response.headers['content-encoding'] ?? '';
  const encodings = named
    .toLowerCase()
    .split(/[\s,]+/)
    .filter((name) => name !== '' && name !== 'identity');
  try {
    if (encodings.length > MOST_ENCODINGS) throw unreadableEncoding(named);
    yield* encodings.reduceRight<AsyncIterableIterator<Buffer>>(decode, response[Symbol.asyncIterator]());
  } finally {
    response.destroy();
  }
}
