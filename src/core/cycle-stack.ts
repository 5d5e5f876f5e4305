export const enum Cause {
  Commit,
  Execution,
  Multiply,
  Rfu,
  DataCache,
  InstructionCache,
  Branch,
  Configuration,
  Other,
}

/** Indexed by `Cause`. */
export const CAUSES = [
  'commit',
  'execution',
  'multiply',
  'rfu',
  'dataCache',
  'instructionCache',
  'branch',
  'configuration',
  'other',
] as const;

export type CycleStack = Record<(typeof CAUSES)[number], number>;
