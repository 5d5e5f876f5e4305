import { Kind } from '../../isa/table.js';
import {
  add,
  and,
  type Code,
  ge,
  geu,
  increase,
  load,
  lt,
  ne,
  or,
  shl,
  store,
  sub,
  type Value,
  type Variable,
  when,
} from '../../kernel/wasm/code.js';
import type { Monitor } from '../loop.js';
import type { Cell, State } from '../state.js';
import type { Question, Reply, Step } from '../step.js';
import { Fork, Header, Segment, type Tape } from './tape.js';

/** No topic is this. */
const NO_TOPIC = -1;

/** Makes the timing loop write its questions on the tape, and stop at the end of a segment. */
export class Recorder implements Monitor {
  private readonly logAt: Cell;
  private readonly topic: Cell;
  private readonly ended: Cell;
  private readonly spoilt: Cell;

  constructor(
    private readonly state: State,
    private readonly tape: Tape,
    private readonly slots: number,
    private readonly isRedirected: Code,
  ) {
    [this.logAt, this.topic, this.ended, this.spoilt] = [0, 0, 0, 0].map(() => state.cell());
  }

  get hasEnded(): boolean {
    return this.state.words[this.ended.index] !== 0;
  }

  /** Whether the segment did something that a replay would not. */
  get isSpoilt(): boolean {
    return this.state.words[this.spoilt.index] !== 0;
  }

  begin(): void {
    const { words } = this.state;
    words[this.logAt.index] = words[this.ended.index] = words[this.spoilt.index] = 0;
    words[this.topic.index] = NO_TOPIC;
  }

  ask(step: Step, question: Question, times: readonly Code[], reply: Reply): Code {
    const { procedure } = step;
    const { tape, logAt, topic } = this;
    const answer = procedure.local();
    const put = question.put(step, times, (own) => answer.set(own));
    const taped = when(
      lt(logAt, tape.logEnd),
      [answer.set(load(tape.log, logAt)), increase(logAt, 4)],
      [put, this.write(step, question, times, answer)],
    );
    const asked = [when(question.vouches?.(step) ?? 0, [put, when(answer, this.spoilt.set(1))], taped), reply(answer)];
    if (question.topic === undefined) return asked;
    return procedure.with(question.topic(step), (own) => when(ne(own, topic), [topic.set(own), asked]));
  }

  released(): Code {
    return this.spoilt.set(1);
  }

  after({ kind, position, data }: Step, stop: Code): Code {
    const hasLength = (count: number): Code => ge(sub(position, this.tape.start), 4 * (count - 1));
    const end = [this.ended.set(1), stop];
    if (kind < Kind.Branch) return when(hasLength(Segment.Longest), end);
    // A branch that is not taken has the greatest of targets.
    const goesBack = and(hasLength(Segment.Long), geu(load(this.slots, position), data));
    return when(or(or(this.isRedirected, goesBack), hasLength(Segment.Longest)), end);
  }

  private write(step: Step, question: Question, times: readonly Code[], answer: Variable): Code {
    const { tape } = this;
    const { fields, choices } = question;
    const offset = shl(sub(step.position, tape.start), 8 * Header.Offset);
    const words: Value[] = [
      or(offset, tape.typeOf(question, times.length)),
      ...fields.map((field) => step[field]),
      ...times.map((time) => sub(time, tape.base)),
    ];
    const fork = 4 * words.length;
    if (choices === undefined) words[(fork + Fork.Answer) / 4] = answer;
    if (choices === undefined) words[(fork + Fork.Other) / 4] = 0;
    else if (choices > 1) words.push(...Array<Value>(choices).fill(0));
    return step.procedure.with(tape.top, (top) => [
      words.map((word, i) => store(4 * i, top, word)),
      tape.top.set(add(top, 4 * words.length)),
      when(+((choices ?? 0) > 1), store(fork, add(top, shl(answer, 2)), tape.top)),
    ]);
  }
}
