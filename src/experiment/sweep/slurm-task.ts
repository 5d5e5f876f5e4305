/** The program that each task of a job array runs. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeUserFile } from '../../input/files.js';
import type { Task } from './tasks.js';
import runTask from './worker.js';

const stem = join(process.argv[2], process.env.SLURM_ARRAY_TASK_ID ?? '0');
const outcome = await runTask(JSON.parse(readFileSync(`${stem}.task`, 'utf8')) as Task);
writeUserFile(`${stem}.outcome`, JSON.stringify(outcome));
