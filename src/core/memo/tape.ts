/**
 * What the memo knows, in the core's memory. From each situation grows a tree of the *segments* that have followed it:
 * the questions that the rules asked, with their times, and a fork for each answer that came. A leaf says which situation
 * the segment ended in, how many cycles later, and what those cycles were charged to.
 *
 * An entry is a header, its question's fields and times, and then what `Fork` says. Addresses count bytes, and 0 is none.
 */
import { CAUSES } from '../cycle-stack.js';
import type { Cell, State } from '../state.js';
import type { Question } from '../step.js';

/** The first word of an entry. The offset of its instruction from the segment's first is in the upper half; a leaf has the segment's length. */
export const enum Header {
  Type = 0,
  Offset = 2,
  Bytes = 4,
}

/** After a question with no `choices`. One with several has an address for each, and a statement has nothing. */
export const enum Fork {
  /** The answer for which the next entry follows. */
  Answer = 0,
  /** The `Twig` to try for another. */
  Other = 4,
  Bytes = 8,
}

/** A fork's later answers form a digital search tree, as one jump may have hundreds of targets. */
export const enum Twig {
  /** The answer for which the next entry follows. */
  Answer = 0,
  /** The two twigs to try for another, by the next bit of its hash. */
  Others = 4,
  Bytes = 12,
}

export const LEAF = 0;

export const enum Leaf {
  Root = Header.Bytes,
  Cycles = 8,
  Charges = 12,
}

export const LEAF_BYTES = Leaf.Charges + 4 * CAUSES.length;

export const enum Root {
  Situation = 0,
  First = 4,
  /** Of the longest segment, in the stream. */
  Length = 8,
  Bytes = 12,
}

/** A segment ends at a misprediction, at a backward transfer once it has the first of these lengths, or at the second. */
export const enum Segment {
  Long = 32,
  Longest = 128,
}

const TAPE_BYTES = 16 << 20;
/** No instruction asks more questions, and no entry has more words. */
const MOST_QUESTIONS = 8;
const MOST_WORDS = 8;
const MOST_ENTRIES = Segment.Longest * MOST_QUESTIONS;

export interface EntryType {
  readonly question: Question;
  readonly times: number;
}

export class Tape {
  /** By the number in a header, less 1. */
  readonly types: EntryType[] = [];
  /** Where the next entry goes. */
  readonly top: Cell;
  /** The segment in hand: the position of its first instruction, its base and its root. */
  readonly start: Cell;
  readonly base: Cell;
  readonly root: Cell;
  /** The answers that a replay has had in that segment, from `log` up to `logEnd`. They must not be asked for again. */
  readonly log: number;
  readonly logEnd: Cell;
  private readonly first: number;
  /** What lies from here to `top` is not yet part of a tree. */
  private kept: number;

  constructor(private readonly state: State) {
    this.log = state.reserve(MOST_ENTRIES);
    [this.start, this.root, this.logEnd, this.base] = [state.cell(), state.cell(), state.cell(), state.timeCell()];
    this.kept = this.first = state.reserve(TAPE_BYTES / 4);
    this.top = state.cell(this.first);
  }

  /** Whether another segment might not fit. */
  get isFull(): boolean {
    return this.kept + 8 * MOST_WORDS * MOST_ENTRIES > this.first + TAPE_BYTES;
  }

  typeOf(question: Question, times: number): number {
    const known = this.types.findIndex((type) => type.question === question);
    return known < 0 ? this.types.push({ question, times }) : known + 1;
  }

  newRoot(situation: number): number {
    const root = this.kept;
    const { words } = this.state;
    words[(root + Root.Situation) >> 2] = situation;
    words[(root + Root.First) >> 2] = words[(root + Root.Length) >> 2] = 0;
    this.keep(root + Root.Bytes);
    return root;
  }

  /** Ends what has been recorded with a leaf, which it returns, and puts its address in the word at `link`. */
  graft(link: number, length: number): number {
    const { words } = this.state;
    const [leaf, root] = [words[this.top.index], words[this.root.index]];
    words[link >> 2] = this.kept;
    words[leaf >> 2] = LEAF | (length << (8 * Header.Offset));
    words[(root + Root.Length) >> 2] = Math.max(words[(root + Root.Length) >> 2], length);
    this.keep(leaf + LEAF_BYTES);
    return leaf;
  }

  discard(): void {
    this.keep(this.kept);
  }

  clear(): void {
    this.keep(this.first);
  }

  private keep(end: number): void {
    this.state.words[this.top.index] = this.kept = end;
  }
}
