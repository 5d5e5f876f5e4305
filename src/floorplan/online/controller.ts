/** The controller of Diessel and ElGindy, section 2: a queue of tasks, an allocator, and one port. */
import { GuestError } from '../../input/errors.js';
import { Event, Phase, type Scheduler } from '../../kernel/scheduler.js';
import type { ConfigurationMemory, Module } from '../../memories/configuration-memory.js';
import {
  type Allocation,
  type Allocator,
  areaOf,
  intersect,
  type Rectangle,
  type Size,
  turned,
} from '../../reconfig/placement/rectangles.js';
import { orderMoves, type Write } from './move-order.js';

/** It runs for `service` once it is loaded. */
export interface OnlineTask extends Size {
  readonly arrival: number;
  readonly service: number;
}

/** A task's time at one site: it is written from `from`, runs from `ready`, and at `to` ends or is removed for a move. */
export interface Stay {
  readonly task: number;
  readonly site: Rectangle;
  readonly from: number;
  readonly ready: number;
  readonly to: number;
}

export interface ControllerParts {
  readonly chip: Size;
  /** Times are the scheduler's. */
  readonly tasks: readonly OnlineTask[];
  /** By task, what the memory loads. */
  readonly modules: readonly Module[];
  readonly scheduler: Scheduler;
  readonly memory: ConfigurationMemory;
  readonly allocate: Allocator;
  readonly rotate: boolean;
  readonly lookahead: number;
}

export interface History {
  /** By task: when it reached the head of the queue, when its load started, and when it ended. */
  readonly atHead: Float64Array;
  readonly loaded: Float64Array;
  readonly finished: Float64Array;
  /** In the order of their ends. */
  readonly stays: Stay[];
}

/** A task that has left the queue, and has not ended. */
interface Job {
  readonly task: number;
  readonly end: Event;
  serviceLeft: number;
  /** Of its latest stay. */
  site: Rectangle;
  from: number;
  ready: number;
}

/** The tasks' own times, with one load each, must end by then. Only moves and slow memories can take a run further. */
export const MAX_TIME = 2 ** 51;

export function runOnline(parts: ControllerParts): History {
  const controller = new Controller(parts);
  parts.scheduler.advanceUntil(() => controller.unfinished === 0);
  return controller.history;
}

class Controller {
  readonly history: History;
  unfinished: number;
  /** All the tasks, by arrival. Those before `head` have left it. */
  private readonly queue: number[];
  private head = 0;
  private running: Job[] = [];
  /** The writes that the port has still to start, the last first. No site is sought until it is idle. */
  private writes: (readonly [job: Job, to: Rectangle])[] = [];
  private isWriting = false;
  private readonly wake = new Event(Phase.Start, () => this.serve());

  constructor(private readonly parts: ControllerParts) {
    const { tasks, scheduler } = parts;
    const [atHead, loaded, finished] = [0, 0, 0].map(() => new Float64Array(tasks.length));
    this.history = { atHead, loaded, finished, stays: [] };
    this.unfinished = tasks.length;
    this.queue = [...tasks.keys()].sort((a, b) => tasks[a].arrival - tasks[b].arrival);
    scheduler.post(this.wake, 0);
  }

  private serve(): void {
    if (this.isWriting) return;
    // A task that has ended before its turn needs no move.
    while (this.writes.at(-1)?.[0].serviceLeft === 0) this.writes.pop();
    if (this.writes.length === 0) this.admit();
    const next = this.writes.pop();
    if (next) this.write(...next);
  }

  private admit(): void {
    const { chip, tasks, scheduler, allocate, rotate } = this.parts;
    const { queue, history, running } = this;
    if (this.head === queue.length) return;
    const id = queue[this.head];
    const task = tasks[id];
    if (task.arrival > scheduler.now) return scheduler.post(this.wake, task.arrival);
    const shapes = rotate && task.width !== task.height ? [task, turned(task)] : [task];
    const occupants = running.map(({ site }) => site);
    const allocation = allocate(chip, occupants, shapes);
    if (allocation === undefined) return;

    history.atHead[id] = Math.max(task.arrival, this.head === 0 ? 0 : history.loaded[queue[this.head - 1]]);
    history.loaded[id] = scheduler.now;
    this.head++;
    const { site, moves } = allocation;
    const end = new Event(Phase.Finish, () => this.finish(job));
    const job: Job = { task: id, end, serviceLeft: task.service, site, from: 0, ready: 0 };
    const later = this.orderOf(allocation).map((move) => [running[moves[move][0]], moves[move][1]] as const);
    this.writes = [...later.reverse(), [job, site]];
  }

  private orderOf({ site, moves }: Allocation): number[] {
    const olds = moves.map(([occupant]) => this.running[occupant].site);
    const all = [...olds.keys()];
    const writeOf = (to: Rectangle): Write => ({
      size: areaOf(to),
      covered: all.filter((move) => intersect(olds[move], to)),
    });
    const writes = moves.map(([, to]) => writeOf(to));
    return orderMoves(writeOf(site), writes, this.parts.lookahead);
  }

  /** Suspends the job, if it is running, and all those in its way. A move is a load at another site. */
  private write(job: Job, site: Rectangle): void {
    const { scheduler, memory, modules } = this.parts;
    if (scheduler.now > 2 * MAX_TIME)
      throw new GuestError('the loads take the run near 2^53 steps of time, where exact counts end; shorten them');
    for (const other of this.running.filter((own) => own === job || intersect(own.site, site))) {
      this.remove(other);
      memory.keep?.(modules[other.task]);
    }
    job.site = site;
    job.from = scheduler.now;
    this.isWriting = true;
    const done = (): void => {
      this.isWriting = false;
      job.ready = scheduler.now;
      this.running.push(job);
      scheduler.post(job.end, scheduler.now + job.serviceLeft);
      scheduler.post(this.wake, scheduler.now);
    };
    memory.load(modules[job.task], 0, done, 0);
  }

  private remove(job: Job): void {
    const { scheduler } = this.parts;
    const { task, site, from, ready } = job;
    scheduler.cancel(job.end);
    job.serviceLeft -= scheduler.now - ready;
    this.running.splice(this.running.indexOf(job), 1);
    this.history.stays.push({ task, site, from, ready, to: scheduler.now });
  }

  private finish(job: Job): void {
    const { scheduler } = this.parts;
    this.remove(job);
    this.history.finished[job.task] = scheduler.now;
    this.unfinished--;
    scheduler.post(this.wake, scheduler.now);
  }
}
