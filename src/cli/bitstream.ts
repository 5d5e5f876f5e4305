import type { Argv } from 'yargs';
import { CODECS } from '../bitstream/codecs/models.js';
import { compressBitstream, decompressBitstream } from '../experiment/bitstream/compress.js';
import { bitstreamInfo } from '../experiment/bitstream/info.js';
import { loadBitstream } from '../experiment/bitstream/load.js';
import { studyReuse } from '../experiment/bitstream/reuse.js';
import { InputError } from '../input/errors.js';
import { writeUserFile } from '../input/files.js';
import { compressionText, decompressionText, infoText, loadText, reuseText } from '../report/bitstream.js';
import { counted, refuseGuestArguments, SETUP_FLAGS, setupOptions, single } from './flags.js';
import { print, tell } from './terminal.js';

const { json } = SETUP_FLAGS;
const from = single('from', 'The .bit file that is on the chip (default: an empty device)');
const output = { ...single('output', 'The file to write'), alias: 'o' };

function withFile(yargs: Argv, describe = 'A Xilinx .bit file'): Argv<{ file: string }> {
  return yargs.positional('file', { type: 'string', demandOption: true, describe });
}

function addInfo(cli: Argv): void {
  cli.command(
    'info <file>',
    'Describe its part and frames, and check its CRC',
    (yargs) => withFile(yargs).options({ json }),
    (flags) => {
      refuseGuestArguments(flags);
      const result = bitstreamInfo(flags.file, { onNotice: tell });
      print(flags.json, result, () => infoText(result));
    },
  );
}

function addLoad(cli: Argv): void {
  cli.command(
    'load <file>',
    'Time its load through reconfig.memory (default: virtex)',
    (yargs) =>
      withFile(yargs).options({
        from,
        compare: { type: 'boolean', describe: 'Time every memory, in one table' },
        html: single('html', 'Write that table, and a picture of the changed frames'),
        ...SETUP_FLAGS,
      }),
    async (flags) => {
      refuseGuestArguments(flags);
      const { file, html } = flags;
      const options = { ...setupOptions(flags), from: flags.from, compare: flags.compare || html !== undefined };
      const loaded = await loadBitstream(file, options, html === undefined ? [] : [html]);
      if (html !== undefined) writeUserFile(html, (await import('../report/html/bitstream.js')).loadHtml(loaded));
      print(flags.json, loaded.result, () => loadText(loaded.result));
    },
  );
}

function addCompress(cli: Argv): void {
  const codec = single('codec', `${[...CODECS.keys()].join(', ')} (default: try all, and keep the smallest)`);
  cli.command(
    'compress <file>',
    'Compress it, and give the entropy bound',
    (yargs) => withFile(yargs).options({ codec, output, from, ...SETUP_FLAGS }),
    async (flags) => {
      refuseGuestArguments(flags);
      const options = { ...setupOptions(flags), codec: flags.codec, output: flags.output, from: flags.from };
      const result = await compressBitstream(flags.file, options);
      print(flags.json, result, () => compressionText(result));
    },
  );
}

function addDecompress(cli: Argv): void {
  cli.command(
    'decompress <file>',
    'Restore a .bit file, byte for byte',
    (yargs) =>
      withFile(yargs, 'A file from compress').options({
        output,
        from: single('from', 'The file that it was compressed against'),
        json,
      }),
    (flags) => {
      refuseGuestArguments(flags);
      if (flags.output === undefined) throw new InputError('decompress needs a file to write; give -o OUT.bit');
      const result = decompressBitstream(flags.file, flags.output, { from: flags.from, onNotice: tell });
      print(flags.json, result, () => decompressionText(result));
    },
  );
}

function addReuse(cli: Argv): void {
  cli.command(
    'reuse <files..>',
    'Count what a sequence of loads finds on the chip already',
    (yargs) =>
      yargs
        .positional('files', {
          type: 'string',
          array: true,
          demandOption: true,
          describe: '.bit files for one part, in order',
        })
        .options({ 'piece-bytes': single('piece-bytes', 'The sizes into which frames are cut, with commas'), json }),
    (flags) => {
      refuseGuestArguments(flags);
      const pieceBytes = flags['piece-bytes']?.split(',').map(counted('piece-bytes', '').coerce);
      const result = studyReuse(flags.files, { pieceBytes, onNotice: tell });
      print(flags.json, result, () => reuseText(result));
    },
  );
}

export function add(cli: Argv, usage: string, summary: string): void {
  const addActions = (yargs: Argv): Argv => {
    for (const addOne of [addInfo, addLoad, addCompress, addDecompress, addReuse]) addOne(yargs);
    return yargs.demandCommand(1, 'Name one of info, load, compress, decompress and reuse');
  };
  // The parser takes a word after -- for the action that it demands, and then runs none.
  cli.command(usage, summary, addActions, refuseGuestArguments);
}
