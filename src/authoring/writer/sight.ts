// What a call's texts hold: the parts that stay the same, and those that another run, day or machine may change.
import { namesSecret, SHORTEST_GUESSED } from '../../secrets/names.js';
import type { Secrets } from '../../secrets/secrets.js';
import type { Captures } from './captures.js';
import { isGeneratedId, loosenChanging } from './changing.js';
import { ANY_TEXT, type CallWorld, loose, type Piece, refine, variable, withWorld } from './pieces.js';

export const LONGEST_READ = 4000;

export const isLiteral = ({ kind }: Piece): boolean => kind === 'literal';

export class Sight {
  /** `second` is set when the second value of each pair is from a second server. */
  constructor(
    readonly secrets: Secrets,
    readonly captures: Captures,
    private readonly world?: CallWorld,
    readonly second?: { world?: CallWorld },
  ) {}

  holdsSecret = (text: string): boolean => this.secrets.mask(text) !== text;

  pieces(text: string, key = '', isSecond = false, isRequest = false): Piece[] {
    const { secrets, captures, world, second } = this;
    const name = captures.nameOf(text, key, isSecond);
    const masked = secrets.mask(text);
    const start = masked.slice(0, LONGEST_READ);
    let pieces = withWorld(start, isSecond ? second?.world : world, true);
    if (name !== undefined) return [variable(text, name)];
    if (masked !== text || isRequest) pieces = refine(pieces, /\*{3,}/g, (match) => loose(match, ANY_TEXT));
    if (start !== masked) pieces.push(loose('', ANY_TEXT));
    if (captures.wasMadeUp(text, key)) return pieces;
    return loosenChanging(captures.inPieces(pieces, key, isSecond), captures.wasSent);
  }

  /** A snapshot writes the world's addresses as variables too, but no captures. */
  isSteadyText(a: string, b: string, key: string): boolean {
    const { world, second } = this;
    if ((world?.hide(a) ?? a) !== ((second ?? { world }).world?.hide(b) ?? b) || this.holdsSecret(a)) return false;
    const isSteady = (piece: Piece) =>
      isLiteral(piece) || (piece.kind === 'variable' && /^(workspace$|upstreams\.)/.test(piece.name));
    return !this.isOpaque(a, key) && this.#allPieces(a, key).every(isSteady);
  }

  /** Whether a text of any length can be written as it is. */
  isLiteralText(text: string, key: string): boolean {
    if (/\{\{|\*{3}/.test(text) || this.holdsSecret(text) || this.isOpaque(text, key)) return false;
    return this.#allPieces(text, key).every(isLiteral);
  }

  #allPieces(text: string, key: string): Piece[] {
    return (text.match(/[^\n]{1,2000}/g) ?? []).flatMap((part) => this.pieces(part, key));
  }

  isSteadyKey(key: string): boolean {
    if (key.length > 100 || /\{\{|\p{C}/u.test(key)) return false;
    // A short word may be this machine's user name by chance, as "root" often is.
    return /^[a-z]{1,7}$/.test(key) || this.pieces(key).every(isLiteral);
  }

  /** Whether the name of its field shows the text to be a credential or a new id. */
  isOpaque(text: string, key: string): boolean {
    const { captures, second } = this;
    if (captures.wasMadeUp(text, key)) return false;
    const isCredential = namesSecret(key) && text.length >= SHORTEST_GUESSED;
    return (isCredential || (!second && isGeneratedId(key, text))) && !captures.wasSent(text);
  }
}
