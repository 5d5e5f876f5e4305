import { Future } from '../reconfig/future.js';
import { PlaceFinder } from '../reconfig/placement/places.js';
import type { Config } from './config.js';
import { type FabricInputs, isClairvoyant } from './fabric.js';
import type { Plugins } from './plugins.js';

/** Gathers, from an untimed pass over the calls, what a configuration must know before the timed one. */
export class Foresight {
  private readonly future: Future | undefined;
  private readonly finder: PlaceFinder | undefined;

  /** `places` are those that the modules came with. */
  constructor(
    private readonly config: Config,
    plugins: Plugins,
    sizes: Int32Array,
    private readonly places: readonly number[] | undefined,
  ) {
    if (isClairvoyant(config, plugins)) this.future = new Future(sizes.length);
    if (config.reconfig.placement === 'fixed' && places === undefined) this.finder = new PlaceFinder(sizes);
  }

  get needsPass(): boolean {
    return this.future !== undefined || this.finder !== undefined;
  }

  call(module: number): void {
    this.future?.add(module);
    this.finder?.call(module);
  }

  finish(): FabricInputs {
    return { future: this.future, places: this.finder?.places(this.config.rfu.rows) ?? this.places };
  }
}
