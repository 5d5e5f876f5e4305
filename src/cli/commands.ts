/** The commands. Each is loaded when it is asked for, so that none pays for the libraries of another. */
import type { Argv } from 'yargs';

interface Command {
  readonly usage: string;
  readonly summary: string;
  load(): Promise<{ add(cli: Argv, usage: string, summary: string): void }>;
}

export const COMMANDS: Readonly<Record<string, Command>> = {
  run: { usage: 'run <program>', summary: 'Time a program without and with the RFU', load: () => import('./run.js') },
  exec: {
    usage: 'exec <program>',
    summary: 'Run a program without timing; its streams and exit code pass through',
    load: () => import('./exec.js'),
  },
  compile: {
    usage: 'compile <program>',
    summary: 'Write a program with RFUOPs, and list them',
    load: () => import('./compile.js'),
  },
  map: {
    usage: 'map <program>',
    summary: 'Place and route the RFUOPs, and list their mappings',
    load: () => import('./map.js'),
  },
  sweep: {
    usage: 'sweep [workloads..]',
    summary: 'Time workloads under every combination of some settings',
    load: () => import('./sweep.js'),
  },
  profile: {
    usage: 'profile <program>',
    summary: 'Show where the configuration stall cycles go',
    load: () => import('./profile.js'),
  },
  replay: { usage: 'replay <trace>', summary: 'Time a trace of module calls', load: () => import('./replay.js') },
  bitstream: {
    usage: 'bitstream',
    summary: 'Describe, time and compress Xilinx .bit files',
    load: () => import('./bitstream.js'),
  },
  place: {
    usage: 'place <tasks>',
    summary: 'Place rectangular tasks on a chip, offline or online',
    load: () => import('./place.js'),
  },
  comma: {
    usage: 'comma <graph>',
    summary: 'Plan slots and wiring for communicating modules',
    load: () => import('./comma.js'),
  },
  generate: {
    usage: 'generate <kind>',
    summary: 'Write a seeded, synthetic trace, bitstream, task set or graph',
    load: () => import('./generate.js'),
  },
  reproduce: {
    usage: 'reproduce [paper]',
    summary: "Run the papers' experiments, and hold our figures against theirs",
    load: () => import('./reproduce.js'),
  },
  config: { usage: 'config', summary: 'Print the resolved configuration', load: () => import('./config.js') },
  list: { usage: 'list', summary: 'Name the presets, workloads, traces and plug-ins', load: () => import('./list.js') },
};

export const CC_SUMMARY = 'Build C sources with the cross compiler and our runtime';

export function overview(): string {
  const entries = [...Object.values(COMMANDS), { usage: 'cc <sources..>', summary: CC_SUMMARY }];
  const width = Math.max(...entries.map(({ usage }) => usage.length));
  return [
    'rfusim <command>\n',
    'How much faster is a RISC-V program with a reconfigurable functional unit?\n',
    'Commands:',
    ...entries.map(({ usage, summary }) => `  rfusim ${usage.padEnd(width)}  ${summary}`),
    '\nEach command has its own --help. rfusim --version prints the version.',
  ].join('\n');
}
