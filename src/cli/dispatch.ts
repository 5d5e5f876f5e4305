/** Parses a command line, and runs its command. */
import yargs from 'yargs';
import { InputError } from '../input/errors.js';
import { nearest } from '../input/nearest.js';
import { packageVersion } from '../input/package.js';
import { CC_SUMMARY, COMMANDS } from './commands.js';
import { reserveStdout, toStdout } from './terminal.js';
import { checkWords } from './words.js';

export async function dispatch(words: readonly string[]): Promise<void> {
  const [command] = words;
  if (command === 'cc') return (await import('./cc.js')).cc(words.slice(1));
  const names = [...Object.keys(COMMANDS), 'cc', 'help'];
  if (!/^--?\w/.test(command) && !names.includes(command)) {
    const guess = nearest(command, names);
    throw new InputError(`unknown command ${command}; ${guess ? `did you mean ${guess}?` : 'see rfusim --help'}`);
  }
  const help = `see rfusim ${names.includes(command) ? `${command} ` : ''}--help`;
  const cli = yargs()
    .scriptName('rfusim')
    .usage('$0 <command>')
    .locale('en')
    .parserConfiguration({
      'populate--': true,
      'parse-positional-numbers': false,
      'parse-numbers': false,
      'camel-case-expansion': false,
      'dot-notation': false,
      'boolean-negation': false,
    })
    .strict()
    .middleware([(flags) => checkWords(words, flags), reserveStdout])
    .demandCommand(1, 'Name a command')
    .version(packageVersion())
    .alias('help', 'h')
    .wrap(Math.min(110, process.stdout.columns || 110))
    .fail((message, error) => {
      if (!message) throw error;
      // Our own checks of a flag come here too, and have their mend already.
      throw new InputError(
        message.startsWith('--') ? message : `${message[0].toLowerCase()}${message.slice(1)}; ${help}`,
      );
    });
  for (const [name, entry] of Object.entries(COMMANDS)) {
    // A flag may come before the command, so any word may be it.
    if (words.includes(name)) (await entry.load()).add(cli, entry.usage, entry.summary);
    else cli.command(entry.usage, entry.summary);
  }
  cli.command('cc <sources..>', CC_SUMMARY, {}, () => {
    throw new InputError('cc must be the first word');
  });
  await cli.parseAsync(words, {}, (error, _flags, output) => {
    if (!error && output) toStdout(`${output}\n`);
  });
}
