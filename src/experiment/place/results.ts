/** The JSON results of `place`. docs/placement.md describes each field; none may be renamed or dropped. */
import type { Stay } from '../../floorplan/online/controller.js';
import type { Size } from '../../reconfig/placement/rectangles.js';
import type { HostReport, PlannerResult } from '../results.js';

export interface TaskSetResult extends PlannerResult {
  readonly kind: 'tasks';
  readonly taskSet: string;
  readonly method: string;
  readonly chip: Size;
  readonly tasks: number;
}

export interface OfflineFigures {
  readonly mode: 'offline';
  readonly accepted: number;
  /** Of all the tasks, and of the rejected ones. */
  readonly volume: number;
  readonly penalty: number;
  /** That of KAMER with every task, and the penalty over it; null if it rejects nothing. */
  readonly onlinePenalty: number;
  readonly penaltyRatio: number | null;
  readonly utilization: number;
  readonly placements: readonly ({ readonly x: number; readonly y: number } | null)[];
}

export interface OnlineFigures {
  readonly mode: 'online';
  /** A task's response time is the sum of the next four and its service. */
  readonly meanResponseTime: number;
  readonly meanQueueDelay: number;
  readonly meanAllocationDelay: number;
  readonly meanLoadTime: number;
  readonly meanExecutionDelay: number;
  readonly meanService: number;
  readonly makespan: number;
  readonly utilization: number;
  readonly portUtilization: number;
  readonly moves: number;
  readonly movedCells: number;
}

export type PlacePointResult = TaskSetResult & (OfflineFigures | OnlineFigures);
export type PlaceResult = PlacePointResult & { readonly host: HostReport };

/** A task that is off the chip: for good if it is rejected, or else from its arrival to its load. */
export interface Absence extends Size {
  readonly task: number;
  readonly from: number;
  readonly to: number;
}

/** What happened to each task, in the file's unit of time. */
export interface Schedule {
  /** In the order of their starts. */
  readonly stays: readonly Stay[];
  readonly absences: readonly Absence[];
}
