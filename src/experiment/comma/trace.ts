/**
 * A plan as a trace. A row is a frame; each slot has its own rows, and the harness those after them. An epoch calls its
 * harness and then its slots, as one joined call, so that no prefetch can take any of them while it runs.
 */
import { COLUMN_FRAMES, FRAME_BITS, PORT } from '../../comma/device.js';
import { type Plan, runUsOf, type Step } from '../../comma/plan.js';
import { type Circuit, layoutName } from '../../comma/schedule.js';
import { InputError } from '../../input/errors.js';
import { MAX_RFUOPS } from '../../rfu/image.js';
import type { TraceModule } from '../trace/file.js';
import { TraceWriter } from '../trace/writer.js';

const NAME_CHARACTERS = 48;
const MAX_CALLS = 1e8;

export function writePlanTrace(plan: Plan, path: string, gzip?: boolean): void {
  const { graph, device, steps, laterSteps, periods, repeats } = plan;
  const slotRows = COLUMN_FRAMES * device.slotColumns;
  const modules = new Map<string, TraceModule>();
  const nameOf = namer();
  /** By slot, and then for the harness. */
  const resident = new Map<number, string>();
  const call = (place: number, name: string, frames: number): string => {
    const held = resident.get(place);
    if (held !== undefined && frames === 0) return held;
    // What the initial configuration holds is a module of its own, which takes no time.
    const at = place * slotRows;
    const module = frames === 0 ? { name: `${name}.initial`, size: 1, at, loadCycles: 0 } : { name, size: frames, at };
    modules.set(module.name, module);
    resident.set(place, module.name);
    return module.name;
  };
  const callsOf = ({ epoch, period, slots, slotFrames, harnessFrames }: Step): string[] => [
    call(device.slots, `harness${period + 1}`, harnessFrames),
    ...slots.map((slot, at) => call(slot, `${nameOf(epoch.occupants[at].circuit)}@${slot}`, slotFrames[at])),
  ];
  // A third pass can differ from the second: it may find a module that the second loaded, where that found the initial one.
  const passes = [steps, laterSteps, laterSteps].slice(0, repeats).map((pass) => pass.map(callsOf));
  if (modules.size > MAX_RFUOPS)
    throw new InputError(
      `${path}: the plan has ${modules.size} different loads, over a trace's limit of ${MAX_RFUOPS}`,
    );
  if (repeats * passes[0].flat().length > MAX_CALLS)
    throw new InputError(`${path}: the trace would have over ${MAX_CALLS / 1e6} M calls; lower comma.repeats`);

  // A call that takes no time would join the next epoch's.
  const runCycles = steps.map(({ epoch }) => Math.max(1, Math.round(PORT.MHz * runUsOf(graph, epoch))));
  const listed = [...modules.values()];
  const rows = Math.max(...listed.map(({ at = 0, size = 0 }) => at + size));
  const head = {
    description: `${graph.name} on ${layoutName(device)}; epochs: ${steps.length}, periods: ${periods.length}`,
    synthetic: graph.synthetic,
    clockMHz: PORT.MHz,
    array: { rows, rowBits: FRAME_BITS, rowCycles: FRAME_BITS / PORT.bits, joinsCalls: true },
    modules: listed,
  };
  const writer = new TraceWriter(path, gzip);
  try {
    for (let pass = 0; pass < repeats; pass++) {
      passes[Math.min(pass, passes.length - 1)].forEach((names, epoch) =>
        names.forEach((name, at) => writer.add(name, 0, at + 1 < names.length ? 0 : runCycles[epoch])),
      );
    }
    writer.commit(head);
  } finally {
    writer.discard();
  }
}

/** Gives each circuit its own short name, which needs no quotes in CSV. */
function namer(): (circuit: Circuit) => string {
  const [names, counts] = [new Map<Circuit, string>(), new Map<string, number>()];
  return (circuit) => {
    const known = names.get(circuit);
    if (known !== undefined) return known;
    const stem = circuit.name.replace(/[^\w+.-]|^\W/g, '_').slice(0, NAME_CHARACTERS);
    const count = (counts.get(stem) ?? 0) + 1;
    const name = count === 1 ? stem : `${stem}~${count}`;
    counts.set(stem, count);
    names.set(circuit, name);
    return name;
  };
}
