/** One module's row of a Markov or LMSA table: a weight for each module that has followed it, the heaviest first. */
export class Successors {
  readonly modules: number[] = [];
  readonly weights: number[] = [];

  /**
   * Moves every weight by `step` of the way to its target, which is 0 for all but `module`. A weight under `floor` is
   * forgotten, as it would be in a register of a few bits.
   */
  train(module: number, target: number, step: number, floor: number): void {
    const { modules, weights } = this;
    let place = modules.length;
    for (let i = 0; i < modules.length; i++) {
      weights[i] *= 1 - step;
      if (modules[i] === module) place = i;
    }
    const weight = (place < weights.length ? weights[place] : 0) + step * target;
    for (; place > 0 && weights[place - 1] < weight; place--) {
      modules[place] = modules[place - 1];
      weights[place] = weights[place - 1];
    }
    modules[place] = module;
    weights[place] = weight;
    while (weights.length > 0 && weights[weights.length - 1] < floor) {
      modules.pop();
      weights.pop();
    }
  }
}
