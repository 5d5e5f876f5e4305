// The time that `comma` takes over a graph of 200 modules, as a whole command, with the most epochs and the most slots.
import { cli, ratio, seconds } from './tools.js';

const plan = (device, merge) => () =>
  cli(['comma', 'dataflow-200', '--device', device, '--channel-width', '4', '--no-cluster', '--merge', merge]);

const AIMS = { greedy: 'under 5', dp: 'under 30' };

export const COMMA_MEASURES = {
  ...Object.fromEntries(
    ['lx15', 'lx200'].flatMap((device) =>
      Object.entries(AIMS).map(([merge, aim]) => [
        `comma-${merge}-${device}`,
        [`Seconds to plan 200 modules: ${merge}, ${device}`, aim, () => seconds(plan(device, merge))],
      ]),
    ),
  ),
  'comma-ratio': ['dp against greedy on the lx15', '', ratio(plan('lx15', 'dp'), plan('lx15', 'greedy'))],
};
