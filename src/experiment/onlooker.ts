import type { ReconfigurationObserver } from '../reconfig/observer.js';
import type { Reconfiguration } from '../reconfig/reconfiguration.js';

/** A timed run of a program or a trace, as an onlooker sees it. */
export interface Scene {
  readonly reconfiguration: Reconfiguration;
  /** Whether what happens now counts. */
  readonly counting: boolean;
  /** So far, counted or not. */
  cycles(): number;
}

export interface Onlooker extends ReconfigurationObserver {
  attach(scene: Scene): void;
}
