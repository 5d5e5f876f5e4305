// A folder of src/ imports only from itself and from the rows below its own.
const rows = [
  ['cli', 'index.ts'],
  ['report'],
  ['experiment'],
  ['compiler', 'core', 'floorplan', 'comma'],
  ['guest', 'reconfig', 'toolchain'],
  ['rfu', 'memories'],
  ['isa', 'bitstream'],
  ['kernel'],
  ['input'],
];

const layers = rows.flatMap((row, level) =>
  row.map((folder) => ({
    name: `layer-${folder}`,
    severity: 'error',
    from: { path: `^src/${folder}` },
    to: { path: '^src/', pathNot: `^src/(${[folder, ...rows.slice(level + 1).flat()].join('|')})` },
  })),
);

export default {
  forbidden: [
    ...layers,
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
    { name: 'no-dev-dependencies', severity: 'error', from: {}, to: { dependencyTypes: ['npm-dev'] } },
    { name: 'unlisted-folder', severity: 'error', from: {}, to: { path: `^src/(?!${rows.flat().join('|')})` } },
  ],
  options: { doNotFollow: { path: 'node_modules' }, tsPreCompilationDeps: true },
};
