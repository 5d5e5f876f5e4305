import {
  add,
  and,
  block,
  type Code,
  ctz,
  isZero,
  jump,
  jumpIf,
  load,
  loop,
  shl,
  store,
  sub,
  type Variable,
  when,
} from '../kernel/wasm/code.js';
import { Retired } from '../isa/retired.js';
import type { Wait } from '../reconfig/observer.js';
import type { Common } from './common.js';
import type { Cell } from './state.js';
import type { Question, Step, Subject } from './step.js';

const NOT_RESIDENT = -1;

/**
 * The out-of-order host's calls to the RFU. Where their times matter to nobody, those to ready modules stay in the
 * generated code, which lists them. They are passed on before the next miss, or when the core settles.
 */
export class RfuCalls {
  /** Of the latest call, if its module was not ready. */
  wait: Wait | undefined;

  private readonly defers: boolean;
  /** Tables by RFUOP. An owner is its module's offset in the next two. */
  private readonly owners: number;
  private readonly sources: number;
  private readonly latencies: number;
  /** Our copies of the reconfiguration's `isReady` and `busyUntil`. */
  private readonly isReady: number;
  private readonly busyUntil: number;
  /** The calls that are not yet passed on: their IDs in order, and how many there are of each. */
  private readonly deferred: number;
  private readonly deferredBytes: Cell;
  private readonly deferredCalls: number;
  /** Room for `passInBulk`: a count of calls and the place of the last, for each RFUOP. */
  private readonly latest: number[] = [];

  constructor(private readonly common: Common) {
    const { state, parts } = common;
    const modules = parts.reconfiguration.busyUntil.length;
    this.defers = parts.reconfiguration.isTimeless;
    this.owners = state.constants(parts.rfuOwners.map((module) => 4 * module));
    this.sources = state.constants(parts.rfuSources);
    this.latencies = state.constants(parts.rfuLatencies);
    [this.isReady, this.busyUntil] = [state.reserve(modules), state.times(modules)];
    [this.deferred, this.deferredBytes] = [state.reserve(Retired.BatchSize), state.cell()];
    this.deferredCalls = state.reserve(parts.rfuOwners.length);
  }

  /** Sets `busyCycles` as the method of that name does, or below zero if there is a `wait`. */
  call(step: Step, dispatch: Code, busyCycles: Variable): Code {
    return step.ask(this.calling, [dispatch], (answer) => busyCycles.set(answer));
  }

  /** For how long the run before it keeps an RFUOP from issuing, in the cycles after its dispatch. */
  busyCycles(id: number, dispatch: number): number {
    const { parts, state } = this.common;
    return Math.max(0, parts.reconfiguration.busyUntil[parts.rfuOwners[id]] - state.epoch - dispatch - 1);
  }

  /** Moves `cycle` on until the registers that its module reads can be used. */
  awaitSources({ procedure, id }: Step, cycle: Variable): Code {
    const [rest, next, end] = [procedure.local(), Symbol(), Symbol()] as const;
    const turn = [
      jumpIf(isZero(rest), end),
      cycle.set(procedure.max(cycle, load(this.common.ready, shl(ctz(rest), 2)))),
      rest.set(and(rest, sub(rest, 1))),
      jump(next),
    ];
    return block(end, rest.set(load(this.sources, shl(id, 2))), loop(next, turn));
  }

  latencyOf({ id }: Step): Code {
    return load(this.latencies, shl(id, 2));
  }

  occupy(step: Step, until: Code): Code {
    return step.ask(this.occupying, [until]);
  }

  settle(): void {
    if (!this.defers) return;
    const { state, parts } = this.common;
    const { words, epoch } = state;
    const listed = words[this.deferredBytes.index] >> 2;
    if (parts.reconfiguration.takesBulk) this.passInBulk(listed);
    else this.passEach(listed);
    words[this.deferredBytes.index] = 0;
    const { busyUntil } = parts.reconfiguration;
    for (let module = 0; module < busyUntil.length; module++)
      busyUntil[module] = Math.max(0, epoch + words[(this.busyUntil >> 2) + module]);
  }

  private passEach(listed: number): void {
    const { state, parts, rfuCalls } = this.common;
    const { words } = state;
    const { reconfiguration, rfuOwners } = parts;
    const [list, counts] = [this.deferred >> 2, this.deferredCalls >> 2];
    for (let place = 0; place < listed; place++) {
      const id = words[list + place];
      words[counts + id] = 0;
      rfuCalls[id]++;
      reconfiguration.follow(rfuOwners[id]);
    }
  }

  private passInBulk(listed: number): void {
    const { state, parts, rfuCalls } = this.common;
    const { words } = state;
    const { reconfiguration, rfuOwners } = parts;
    const { latest } = this;
    const [list, counts] = [this.deferred >> 2, this.deferredCalls >> 2];
    // Only each RFUOP's last call has a say in the order, so the search stops once it has met them all.
    for (let place = listed - 1, left = listed; left > 0; place--) {
      const id = words[list + place];
      if (words[counts + id] > 0) latest.push(words[counts + id], place);
      left -= words[counts + id];
      words[counts + id] = 0;
    }
    for (let before = -1; latest.length > 0; latest.length -= 2) {
      const [calls, place] = [latest[latest.length - 2], latest[latest.length - 1]];
      rfuCalls[words[list + place]] += calls;
      reconfiguration.count(rfuOwners[words[list + place]], calls, place - before);
      before = place;
    }
  }

  private ownerOf({ id }: Subject<'id'>): Code {
    return load(this.owners, shl(id, 2));
  }

  private readonly calling: Question<'id'> = {
    fields: ['id'],
    put: (rfuop, [dispatch], reply) => {
      const { procedure, id } = rfuop;
      const asked = reply(procedure.ask(this.askCall, id, dispatch));
      if (!this.defers) return asked;
      return procedure.with(this.ownerOf(rfuop), (module) => {
        const listed = procedure.with(this.deferredBytes, (at) => [
          store(this.deferred, at, id),
          store(this.deferredCalls, shl(id, 2), add(load(this.deferredCalls, shl(id, 2)), 1)),
          this.deferredBytes.set(add(at, 4)),
          reply(procedure.max(0, sub(load(this.busyUntil, module), add(dispatch, 1)))),
        ]);
        return when(load(this.isReady, module), listed, asked);
      });
    },
  };

  private readonly occupying: Question<'id'> = {
    fields: ['id'],
    choices: 1,
    put: (rfuop, [until], reply) => [
      this.defers
        ? store(this.busyUntil, this.ownerOf(rfuop), until)
        : rfuop.procedure.tell(this.setBusy, rfuop.id, until),
      reply(0),
    ],
  };

  private readonly askCall = (id: number, dispatch: number): number => {
    const { parts, state, rfuCalls } = this.common;
    const { reconfiguration, rfuOwners } = parts;
    this.settle();
    rfuCalls[id]++;
    this.wait = reconfiguration.call(rfuOwners[id], state.epoch + dispatch);
    if (this.defers) state.words.set(reconfiguration.port.isReady, this.isReady >> 2);
    return this.wait === undefined ? this.busyCycles(id, dispatch) : NOT_RESIDENT;
  };

  private readonly setBusy = (id: number, until: number): void => {
    const { parts, state } = this.common;
    parts.reconfiguration.busyUntil[parts.rfuOwners[id]] = state.epoch + until;
  };
}
