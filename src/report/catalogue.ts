import type { Catalogue, Entry } from '../experiment/catalogue.js';
import { paragraphs, table } from './text.js';

export function catalogueText({ presets, experiments, workloads, traces, planned, parts, plugins }: Catalogue): string {
  const section = (title: string, entries: readonly Entry[]): string =>
    `${title}\n${table(
      'll',
      entries.map(({ name, description }) => [`  ${name}`, description]),
    )}`;
  const choices = Object.entries(plugins).map(([name, values]) => ({ name, description: values.join(', ') }));
  return paragraphs(
    section('Presets', presets),
    section('Experiments', experiments),
    section('Workloads', workloads),
    section('Traces', traces),
    ...Object.entries(planned).map(([kind, entries]) => section(`Generated ${kind}`, entries)),
    section('Plug-ins', choices),
    `Xilinx parts whose columns are known\n${parts
      .join(', ')
      .replace(/(.{1,100})(?: |$)/g, '  $1\n')
      .trimEnd()}`,
  );
}
