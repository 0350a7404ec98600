/** Work runs side by side, but is told of in order: what the earliest unfinished piece says is passed on at once. */
export class Sequencer<Piece, Message> {
  readonly #queues: Map<Piece, { messages: Message[]; isDone: boolean }>;
  #current: Piece | undefined;

  constructor(
    pieces: Piece[],
    private readonly passOn: (message: Message) => void,
  ) {
    this.#queues = new Map(pieces.map((piece) => [piece, { messages: [], isDone: false }]));
    this.#current = pieces[0];
  }

  add(piece: Piece, message: Message): void {
    if (piece === this.#current) this.passOn(message);
    else this.#queues.get(piece)?.messages.push(message);
  }

  finish(finished: Piece): void {
    const own = this.#queues.get(finished);
    if (own) own.isDone = true;
    for (const [piece, queue] of this.#queues) {
      this.#current = piece;
      for (const message of queue.messages.splice(0)) this.passOn(message);
      if (!queue.isDone) return;
      this.#queues.delete(piece);
    }
  }
}
