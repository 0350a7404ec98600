// What the page is given: all wording is done, and the page only lays it out.
import type { Status } from '../../results.js';

export interface Row {
  suite: string;
  name: string;
  status: Status;
  time: string;
  note?: string;
  /** Its snapshot changed in the same ways as that of an earlier row. */
  isRepeat?: boolean;
  explanation?: string;
  request?: string;
  reply?: string;
}

export interface Bar {
  label: string;
  ms: number;
  budgetMs?: number;
  isOver: boolean;
  text: string;
}

export interface PageData {
  rows: Row[];
  bars: Bar[];
}
