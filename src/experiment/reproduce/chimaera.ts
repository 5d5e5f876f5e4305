/** The three papers on Chimaera: in a superscalar, mapped by hand, and its compiler. */
import { run, runBaseline } from '../run.js';
import { type Case, type Claim, figureText, mean } from './claim.js';
import { type Paper, type Point, where } from './lab.js';
import type { PointResult } from '../results.js';
import { SHARE_LEFT, SPEEDUP } from './verdict.js';

function casesOf(points: readonly Point<PointResult>[], valueOf: (result: PointResult) => number): Case[] {
  return points.map(({ workload, result }) => ({ name: workload, value: valueOf(result) }));
}

/** For each of the paper's kinds of program, the bundled ones that are nearest. We have nothing like G.721. */
const ISCA_WORKLOADS = ['adpcm-encode', 'adpcm-decode', 'sad', 'dct', 'sha256', 'wavelet'];

export const isca2000: Paper = {
  authors: 'Ye, Moshovos, Hauck and Banerjee',
  title: 'CHIMAERA: A High-Performance Architecture with a Tightly-Coupled Reconfigurable Functional Unit',
  setup:
    'The isca2000 presets. Six RV32 kernels stand in for ten whole MIPS applications: adpcm-encode and adpcm-decode, ' +
    'sad and dct for MPEG, sha256 for Pegwit, and wavelet for Honeywell. Means are arithmetic.',
  async measure(lab) {
    const workloads = ISCA_WORKLOADS;
    const narrow = await lab.sweep({
      workloads,
      config: 'isca2000-4way',
      vary: { 'rfu.latencyModel': ['P12_1', 'P24_0'] },
    });
    const wide = await lab.sweep({ workloads, config: 'isca2000-8way' });
    const [slow, fast] = ['P12_1', 'P24_0'].map((model) => where(narrow, 'rfu.latencyModel', model));
    const common = { input: 'substitute', statistic: mean } as const;
    const speedup = (machine: string, published: `${number}`, points: typeof wide, theirs = ''): Claim => {
      const cases = casesOf(points, (result) => result.speedup);
      const span = figureText(
        cases.map(({ value }) => value),
        SPEEDUP,
      );
      return {
        ...{ ...common, claim: `Mean speed-up, ${machine}`, source: 'sections 5.4 and 6', scale: SPEEDUP },
        ...{ published, cases, note: `Our programs span ${span}${theirs && `, and the paper's ${theirs}`}.` },
      };
    };
    return [
      speedup('4-way, P12_1', '1.21', slow, '0.95 to 2.31×'),
      speedup('4-way, P24_0', '1.31', fast),
      speedup('8-way, P12_1', '1.11', wide, '0.81 to 2.04×'),
      {
        ...{ ...common, claim: 'Mean share of instructions left', source: 'Table 5', scale: SHARE_LEFT },
        published: '84',
        cases: casesOf(slow, ({ baseline, accelerated }) => (100 * accelerated.instructions) / baseline.instructions),
        note: "The paper's programs span 53 to 94%.",
      },
    ];
  },
};

const HAND_MAPPED = [
  { name: 'DES', program: 'des', region: 'des_encrypt', published: '7.81' },
  { name: 'the Game of Life', program: 'life', region: 'life_step', published: '163.5' },
  { name: 'DNA comparison', program: 'dna', region: 'dna_distance', published: '24.54' },
] as const;

export const chimaera: Paper = {
  authors: 'Hauck, Fry, Hosler and Kao',
  title: 'The Chimaera Reconfigurable Functional Unit',
  setup:
    'The in-order preset. A plain program without the RFU, against a version with hand-written RFUOPs. ' +
    "Both are our own C, so both ends of each ratio differ from the paper's.",
  measure: (lab) =>
    lab.each(HAND_MAPPED, async ({ name, program, region, published }): Promise<Claim> => {
      const options = { config: 'in-order', region, stdin: new Uint8Array() };
      const { baseline } = await runBaseline(program, options);
      const { accelerated } = await run(`${program}-rfu`, options);
      if (baseline.stdoutSha256 !== accelerated.stdoutSha256) throw new Error(`${program}-rfu differs from ${program}`);
      const [before, after] = [baseline, accelerated].map(({ cycles }) => cycles.toLocaleString('en-US'));
      return {
        ...{ claim: `Speed-up of ${name}`, source: 'Figure 12', scale: SPEEDUP, published, input: 'substitute' },
        cases: [{ name: program, value: baseline.cycles / accelerated.cycles }],
        note: `${region} takes ${before} cycles without the RFU, and ${after} with it.`,
      };
    }),
};

export const chimaeraCompiler: Paper = {
  authors: 'Ye, Shenoy, Hauck and Banerjee',
  title: 'A C Compiler for a Processor with a Reconfigurable Functional Unit',
  setup:
    'Instructions before over instructions after, with all three passes, every RFUOP and no limit on rows. ' +
    'Our wavelet, jacobi, life, dct, reconstruct and restore stand in for six of its seven programs. ' +
    'Each count includes the making of the input.',
  async measure(lab) {
    const points = await lab.sweep({
      workloads: ['wavelet', 'jacobi', 'life', 'dct', 'reconstruct', 'restore'],
      set: { 'compiler.selection': 'all', 'rfu.mapping': 'estimate', 'rfu.latencyModel': '1', 'rfu.rows': 4096 },
    });
    const cases = casesOf(points, ({ baseline, accelerated }) => baseline.instructions / accelerated.instructions);
    const common = { source: 'Figure 4', scale: SPEEDUP, input: 'substitute' } as const;
    const only = (workload: string): Case[] => cases.filter(({ name }) => name === workload);
    return [
      { ...common, claim: 'Mean cut in instructions', published: '2.60', cases, statistic: mean },
      { ...common, claim: 'The same for image reconstruction', published: '4.23', cases: only('reconstruct') },
      { ...common, claim: 'The same for image restoration', published: '7.19', cases: only('restore') },
    ];
  },
};
