/** A guest's hot instructions as one function, with their operands as constants. It leaves all others to the interpreter. */
import { Retired, Slot } from '../isa/retired.js';
import { Kind, Op } from '../isa/table.js';
import {
  add,
  block,
  type Code,
  ge,
  increase,
  isZero,
  jump,
  jumpBy,
  jumpIf,
  type Label,
  labelled,
  load,
  loop,
  only,
  or,
  result,
  store,
  type Value,
  type Variable,
  when,
} from '../kernel/wasm/code.js';
import { Procedure } from '../kernel/wasm/procedure.js';
import type { Routine } from '../kernel/wasm/runtime.js';
import type { Graph } from '../rfu/graph.js';
import { SLOT_WORDS_PER_BYTE } from './code.js';
import { effectOf, type Services, type Site, type Workshop } from './effects.js';
import { entryOf, Headroom, isFloatService } from './interpreter.js';
import { Layout, type Memory } from './memory.js';
import { graphCode } from './operations.js';

export interface Source {
  readonly code: Int32Array;
  /** In ascending order. The interpreter has a handler for each. */
  readonly slots: readonly number[];
  /** Those that an indirect jump is known to go to. */
  readonly targets: ReadonlySet<number>;
  /** By ID, of the RFUOPs that need no service. */
  readonly graphs: readonly (Graph | undefined)[];
}

export interface Translation {
  /** It is called as the interpreter is. */
  readonly run: Routine;
  /** The slots at which it can begin. `Layout.Code` must have the number of each, counting from 1. */
  readonly entries: readonly number[];
}

export function translate(source: Source, memory: Memory, services: Services, interpret: Routine): Translation {
  const writer = new Writer(source, memory.arenaStart, services);
  return { run: writer.procedure.build(writer.whole(interpret), memory.backing), entries: writer.entries };
}

function nextOf(code: Int32Array, slot: number): number {
  return slot + ((code[slot + Slot.Shape] >> 8) & 255);
}

function kindOf(code: Int32Array, slot: number): Kind {
  return code[slot + Slot.Shape] & 255;
}

/** Cuts the slots into runs, each of which is entered only at its start and falls through to its end. */
function runsOf({ code, slots, targets }: Source): number[][] {
  const isDirect = (slot: number): boolean => [Kind.Branch, Kind.Jump].includes(kindOf(code, slot));
  const direct = new Set(slots.filter(isDirect).map((slot) => code[slot + Slot.Immediate]));
  const runs: number[][] = [];
  for (const slot of slots) {
    const run = runs.at(-1) ?? [];
    const last = run.at(-1);
    const follows = last !== undefined && nextOf(code, last) === slot && kindOf(code, last) <= Kind.Branch;
    if (follows && run.length < Headroom.Instructions && !direct.has(slot) && !targets.has(slot)) run.push(slot);
    else runs.push([slot]);
  }
  return runs;
}

class Writer {
  readonly procedure = new Procedure(3);
  readonly entries: readonly number[];
  private readonly runs: readonly (readonly number[])[];
  private readonly labels: ReadonlyMap<number, Label>;
  private readonly workshop: Workshop;
  private readonly registers: readonly Variable[];
  private readonly nodes: Variable[] = [];
  /** The count from which a run might overflow the batch. */
  private readonly brim = this.procedure.local();
  private readonly dispatch = Symbol();
  private readonly leave = Symbol();

  constructor(
    private readonly source: Source,
    arenaStart: number,
    services: Services,
  ) {
    const { procedure } = this;
    this.runs = runsOf(source);
    this.entries = this.runs.map(([first]) => first);
    this.labels = new Map(this.entries.map((slot) => [slot, Symbol()]));
    this.workshop = { procedure, services, arenaStart, address: procedure.local(), place: procedure.local() };
    this.registers = Array.from({ length: Retired.NoRegister }, () => procedure.local());
  }

  whole(interpret: Routine): Code {
    const { procedure, brim, dispatch, leave } = this;
    const [slot, count, limit] = procedure.parameters;
    const labels = [...this.labels.values()];
    const runs = this.runs.map((run, i) => [labels[i], this.run(run, this.entries.at(i + 1))] as const);
    const head = [jumpIf(ge(count, brim), leave), jumpBy(entryOf(slot), [leave, ...labels])];
    const again = Symbol();
    return [
      brim.set(add(limit, -Headroom.Bytes)),
      loop(
        again,
        block(leave, loop(dispatch, labelled(head, runs))),
        slot.set(procedure.ask(interpret, slot, count, limit)),
        count.set(load(Layout.Count)),
        when(or(isZero(entryOf(slot)), ge(count, brim)), result(slot)),
        jump(again),
      ),
    ];
  }

  /** `following` is the first slot of the run after it. */
  private run(slots: readonly number[], following: number | undefined): Code {
    const { code } = this.source;
    const [, count] = this.procedure.parameters;
    // Every write goes to memory too, so nothing needs saving on the way out.
    const held = new Set<number>();
    const last = slots[slots.length - 1];
    const next = nextOf(code, last);
    return [
      slots.map((slot, i) => [store(Layout.Slots + 4 * i, count, slot), this.instruction(slot, i, held)]),
      only(kindOf(code, last) <= Kind.Branch, this.goTo(next, last, slots.length, next === following)),
    ];
  }

  /** `before` instructions of its run are not yet counted. */
  private instruction(slot: number, before: number, held: Set<number>): Code {
    const { procedure, registers, source } = this;
    const [nextSlot, count] = procedure.parameters;
    const { code } = source;
    const [op, rd, rs1, rs2] = [0, 8, 16, 24].map((shift) => (code[slot + Slot.Operands] >> shift) & 255);
    const imm = code[slot + Slot.Immediate];
    const loads: Code[] = [];
    const read = (register: number): Value => {
      if (register === 0 || register >= Retired.NoRegister) return 0;
      if (!held.has(register)) loads.push(registers[register].set(load(Layout.Registers + 4 * register)));
      held.add(register);
      return registers[register];
    };
    const write = (value: Value): Code => {
      if (rd === Retired.NoRegister) return this.workshop.place.set(value);
      held.add(rd);
      return [registers[rd].set(value), store(Layout.Registers + 4 * rd, 0, registers[rd])];
    };
    if (isFloatService(op, imm)) {
      held.delete(rd);
      return procedure.tell(this.workshop.services.float, slot);
    }
    const graph = op === Op.Rfuop && source.graphs[imm];
    if (graph) return [loads, graphCode(graph, read, (node) => (this.nodes[node] ??= procedure.local()), write)];
    const site: Site = {
      slot,
      a: read(rs1),
      b: read(rs2),
      imm,
      link: code[slot + Slot.Address] + (nextOf(code, slot) - slot) / SLOT_WORDS_PER_BYTE,
      floatRd: 8 * (rd & 31),
      floatRs2: 8 * (rs2 & 31),
      write,
      record: (data) => store(Layout.Data + 4 * before, count, data),
      transfer: (target) => this.goTo(target, slot, before + 1),
      slowly: () => [nextSlot.set(slot), increase(count, 4 * before), jump(this.leave)],
    };
    return [loads, effectOf(op, site, this.workshop)];
  }

  private goTo(target: Value, from: number, retired: number, isNext = false): Code {
    const [slot, count] = this.procedure.parameters;
    const label = typeof target === 'number' && target > from ? this.labels.get(target) : undefined;
    const away = (to: Label): Code => [slot.set(target), jump(to)];
    const onward = label && [when(ge(count, this.brim), away(this.leave)), only(!isNext, jump(label))];
    return [increase(count, 4 * retired), onward ?? away(this.dispatch)];
  }
}
