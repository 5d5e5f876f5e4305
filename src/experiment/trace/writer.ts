import { basename, dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Document, isMap } from 'yaml';
import { FileSink } from '../../guest/os/sinks.js';
import { DOCUMENT_EXTENSION, writeDocument } from '../../input/document.js';
import { InputError } from '../../input/errors.js';
import { checkWritable } from '../../input/files.js';
import { COLUMNS } from './calls.js';
import type { Trace } from './file.js';

export type TraceHead = Pick<Trace, 'modules'> &
  Partial<Pick<Trace, 'description' | 'synthetic' | 'clockMHz' | 'tailCycles' | 'array'>>;

const BUFFER_CHARACTERS = 1 << 20;

/** Where the calls of the trace at `path` go. */
export function callsPathOf(path: string, gzip = false): string {
  const stem = basename(path).replace(DOCUMENT_EXTENSION, '');
  if (stem === '' || stem === basename(path))
    throw new InputError(`${path}: a trace is a YAML or JSON file; give it that extension`);
  return join(dirname(path), `${stem}.calls.csv${gzip ? '.gz' : ''}`);
}

/** Writes a trace of any length. Neither of its two files changes before `commit`. */
export class TraceWriter {
  readonly callsPath: string;
  calls = 0;
  private readonly sink: FileSink;
  private text = `${COLUMNS.join(',')}\n`;

  constructor(
    private readonly path: string,
    private readonly gzip = false,
  ) {
    this.callsPath = callsPathOf(path, gzip);
    checkWritable(path);
    this.sink = new FileSink(this.callsPath);
  }

  /** `name` must need no quotes. */
  add(name: string, gap: number, cycles: number): void {
    this.calls++;
    this.text += `${name},${gap},${cycles}\n`;
    if (this.text.length >= BUFFER_CHARACTERS) this.flush();
  }

  commit({ modules, ...head }: TraceHead): void {
    this.flush();
    this.sink.commit();
    const byName = Object.fromEntries(modules.map(({ name, ...fields }) => [name, fields]));
    writeDocument(this.path, { ...head, modules: byName, calls: basename(this.callsPath) }, yamlOf);
  }

  /** Does nothing after `commit`. */
  discard(): void {
    this.sink.discard();
  }

  /** A gzip file may be any number of members, one after another. */
  private flush(): void {
    this.sink.write(this.gzip ? gzipSync(this.text) : Buffer.from(this.text));
    this.text = '';
  }
}

/** A line for each module. */
function yamlOf(data: object): string {
  const document = new Document(data);
  const modules = document.get('modules');
  for (const { value } of isMap(modules) ? modules.items : []) if (isMap(value)) value.flow = true;
  return document.toString({ lineWidth: 0 });
}
