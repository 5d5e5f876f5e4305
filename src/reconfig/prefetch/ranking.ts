import type { Room } from '../placement/layout.js';
import type { Queue } from './prefetcher.js';

/** A few candidates for the queue, kept in order of priority. */
export class Ranking {
  private readonly modules: Int32Array;
  private readonly priorities: Float64Array;
  private readonly chosen: Int32Array;
  private count = 0;

  constructor(capacity: number) {
    this.modules = new Int32Array(capacity);
    this.chosen = new Int32Array(capacity);
    this.priorities = new Float64Array(capacity);
  }

  add(module: number, priority: number): void {
    const { modules, priorities } = this;
    let place = this.count++;
    for (; place > 0 && priorities[place - 1] < priority; place--) {
      modules[place] = modules[place - 1];
      priorities[place] = priorities[place - 1];
    }
    modules[place] = module;
    priorities[place] = priority;
  }

  /** Makes a new queue of each that fits beside those before it, and forgets them all. */
  flush(queue: Queue, room: Room): void {
    queue.set(this.chosen, room.select(this.modules, this.count, false, this.chosen));
    this.count = 0;
  }
}
