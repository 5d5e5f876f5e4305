/**
 * The post-link compiler: from an executable and its profile to an executable with RFUOPs. In order:
 *
 * - `flow.ts` and `analysis/` recover functions, loops, liveness and the branches that could become selects;
 * - `planning/` makes RFUOPs of straight code, `swar/` of byte loops and `hand-written/` of `rfuop_` functions;
 * - `proposals.ts` and `selection/` decide which to keep;
 * - `linking/` writes the new code, and `prefetch/` adds places and PREFETCH instructions to it.
 */
import { hex } from '../isa/disassemble.js';
import { type Elf, symbolAt } from '../isa/elf.js';
import { analyseLiveness } from './analysis/liveness.js';
import { findRoutines, type Routine } from './analysis/routines.js';
import { flowWithJoins } from './analysis/tails.js';
import type { Target } from './estimate.js';
import { explain, type Region } from './explain.js';
import { cannotMap, handWritten } from './hand-written/functions.js';
import { limitsOf } from './limits.js';
import { Linker } from './linking/linker.js';
import type { CompilerOptions } from './options.js';
import type { Refused } from './planning/plan.js';
import { type Compiled, schedule, type Scheduling } from './prefetch/schedule.js';
import type { Profile } from './profile.js';
import { Proposer, type Timing } from './proposals.js';
import type { Capacity } from './selection/residency.js';

interface CompileRequest {
  readonly elf: Elf;
  readonly profile: Profile;
  readonly options: CompilerOptions;
  /** No RFUOP may exceed its rows. */
  readonly capacity: Omit<Capacity, 'standing'>;
  readonly isRouted: boolean;
  /** Read only by `profit` selection. */
  readonly target: Target;
  readonly trials: Timing;
  /** It has no say in which RFUOPs there are. */
  readonly scheduling: Scheduling;
}

interface Compilation extends Compiled {
  readonly refused: readonly Refused[];
  readonly regions: () => Region[];
}

const NAMED_ROUTINES = 3;

/** Its notices name hot code that was left alone, and why. */
export function compile(request: CompileRequest): Compilation {
  const { elf, profile, options, target, scheduling } = request;
  const limits = limitsOf(options, request.capacity.rows, request.isRouted, target.isInOrder);
  const flow = flowWithJoins(elf, profile);
  const minWeight = Math.max(1, options.hotShare * profile.instructions);
  const routines = findRoutines(elf, flow, profile);
  const { functions, isReplaced, needsCopy, notices } = handWritten(elf, flow, routines, profile, limits);
  const isHot = ({ weight }: Routine): boolean => weight >= minWeight && options.passes.length > 0;
  const hot = routines
    .filter((routine) => !isReplaced(routine) && (isHot(routine) || needsCopy(routine)))
    .sort((a, b) => b.weight - a.weight);
  const capacity = { ...request.capacity, standing: functions };
  const source = { elf, flow, profile, liveness: analyseLiveness(flow, routines), limits, functions };
  const linker = new Linker(source, hot);
  for (const address of functions.keys()) {
    const obstacle = linker.obstacleTo({ address, end: address });
    if (obstacle !== undefined) throw cannotMap(elf, address, obstacle);
  }

  /** By obstacle, the hottest first. */
  const leftAlone = new Map<string, string[]>();
  const accepts = ({ address }: Routine, obstacle: string | undefined): boolean => {
    if (obstacle !== undefined)
      leftAlone.set(obstacle, [...(leftAlone.get(obstacle) ?? []), symbolAt(elf, address)?.name ?? hex(address)]);
    return obstacle === undefined;
  };
  const planners = hot
    .filter((routine) => accepts(routine, linker.obstacleTo(routine)))
    .map((routine) => linker.plannerOf(routine));
  const proposer = new Proposer({ source, linker, planners, options, target, capacity, minWeight, needsCopy });
  const chosen = proposer.choose(request.trials);
  for (const routine of proposer.crowdedOut) accepts(routine, 'hotter code took all the room; raise compiler.hotShare');
  for (const [obstacle, [first, ...others]] of leftAlone) {
    const more = others.length > NAMED_ROUTINES ? ` and ${others.length - NAMED_ROUTINES} more` : '';
    const rest = others.length > 0 ? ` (likewise ${others.slice(0, NAMED_ROUTINES).join(', ')}${more})` : '';
    notices.push(`${first} gets no RFUOPs: ${obstacle}${rest}`);
  }
  const rewrites = [...chosen.values()];
  const compiled = schedule({ source, routines, linker, rewrites }, scheduling);
  const refused = planners.flatMap((planner) => [...planner.refused.values()]).sort((a, b) => a.address - b.address);
  return { ...compiled, notices: [...notices, ...compiled.notices], refused, regions: () => explain(proposer, chosen) };
}
