import { z } from 'zod';
import { choice, whole } from '../input/fields.js';

export const MAX_ROWS = 1 << 16;

export interface RfuOptions {
  readonly rows: number;
  readonly columns: number;
  readonly latencyModel: string;
  readonly mapping: string;
  readonly schedulerEntries: number;
  readonly issueWidth: number;
  readonly writebackWidth: number;
}

export function rfuOptions(latencyModels: Iterable<string>): z.ZodType<RfuOptions> {
  return z.strictObject({
    rows: whole(1, MAX_ROWS, 32, 'Rows in the array'),
    columns: whole(1, 4096, 32, 'Cells in a row, for a trace whose modules have a width and a height'),
    latencyModel: choice(latencyModels, "How an RFUOP's latency follows from what it computes", 'P12_1'),
    mapping: choice(
      ['estimate', 'routed'],
      'Where rows and delays come from; estimate takes a row for each replaced instruction',
    ),
    schedulerEntries: whole(1, 1024, 8, 'RFUOPs between dispatch and commit'),
    issueWidth: whole(1, 64, 1, 'RFUOPs that start in a cycle'),
    writebackWidth: whole(1, 64, 1, 'RFUOP results written back in a cycle'),
  });
}
