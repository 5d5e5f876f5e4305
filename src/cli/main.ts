#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { failureOf, Status } from '../input/errors.js';
import { overview } from './commands.js';

// The compiler's search leaves much garbage, and V8 would let the heap grow to four times what is live.
setFlagsFromString('--heap-growing-percent=30');

const words = process.argv.slice(2);
try {
  // The overview needs no parser, and loading one would take most of its time.
  if (['', '--help', '-h', 'help'].includes(words.join(' '))) console.log(overview());
  else await (await import('./dispatch.js')).dispatch(words);
} catch (error) {
  const { message, status } = failureOf(error);
  const { tell } = await import('./terminal.js');
  tell(status === Status.OurFault ? `${message}. Please report it; RFUSIM_DEBUG=1 shows where` : message);
  if (process.env.RFUSIM_DEBUG) console.error(error);
  process.exitCode = status;
}
