/** What an executable's sections tell, none of which is needed to load it. */
import {
  type CodeSymbol,
  contains,
  type Elf,
  type Section,
  SectionFlag,
  SectionIndex,
  SectionType,
  SectionWord,
} from './elf.js';
import type { ElfFile } from './elf-file.js';

const enum SymbolField {
  Name = 0,
  Address = 4,
  Size = 8,
  Type = 12,
  Section = 14,
  Bytes = 16,
}

const enum SymbolType {
  Label = 0,
  Function = 2,
  Mask = 15,
}

const MAX_NAME_BYTES = 4096;
/** The marks of code and data for disassemblers, the assembler's own labels, and no name at all. */
const NOT_A_PLACE = /^\$(d|x|xrv\w+)(\.|$)|^\.L|^$/;
/** Tag_RISCV_arch and its string. */
const ARCHITECTURE = /\cE(rv\w+)\0/;

/** `architecture` is the `-march` that the linker recorded, as in `rv32i2p1_m2p0`, or else empty. */
export function readSections(file: ElfFile): Pick<Elf, 'sections' | 'symbols'> & { architecture: string } {
  const { headers, namesIndex } = file.sectionHeaders();
  const indexOf = (type: SectionType): number => headers.findIndex((header) => header[SectionWord.Type] === type);
  const contentOf = (type: SectionType): Buffer => file.section(headers, indexOf(type));
  const names = file.section(headers, namesIndex);
  const sections = headers.map(([name, , flags, address, , size]): Section => {
    return { name: stringAt(names, name), address, size, executable: (flags & SectionFlag.Execute) !== 0 };
  });
  const table = indexOf(SectionType.Symbols);
  const symbolNames = file.section(headers, table < 0 ? 0 : headers[table][SectionWord.Link]);
  return {
    sections,
    symbols: readSymbols(contentOf(SectionType.Symbols), symbolNames, contentOf(SectionType.SymbolSections), sections),
    architecture: ARCHITECTURE.exec(contentOf(SectionType.Attributes).toString('latin1'))?.[1] ?? '',
  };
}

/** `wideIndexes` has a word for each symbol, for the indexes of sections that do not fit the table. */
function readSymbols(table: Buffer, names: Buffer, wideIndexes: Buffer, sections: readonly Section[]): CodeSymbol[] {
  const symbols: CodeSymbol[] = [];
  for (let at = 0, wide = 0; at + SymbolField.Bytes <= table.length; at += SymbolField.Bytes, wide += 4) {
    const type: SymbolType = table[at + SymbolField.Type] & SymbolType.Mask;
    const index: SectionIndex = table.readUInt16LE(at + SymbolField.Section);
    const isWide = index === SectionIndex.Extended && wide + 4 <= wideIndexes.length;
    const section = sections.at(isWide ? wideIndexes.readUInt32LE(wide) : index < SectionIndex.Reserved ? index : 0);
    if ((type !== SymbolType.Label && type !== SymbolType.Function) || !section?.executable) continue;
    const name = stringAt(names, table.readUInt32LE(at + SymbolField.Name));
    const [address, size] = [table.readUInt32LE(at + SymbolField.Address), table.readUInt32LE(at + SymbolField.Size)];
    if (NOT_A_PLACE.test(name) || !contains(section, address)) continue;
    symbols.push({ name, address, size, isFunction: type === SymbolType.Function });
  }
  return symbols.sort((a, b) => a.address - b.address);
}

/** Names reach terminals and reports, so control characters are replaced here, once. */
function stringAt(table: Buffer, offset: number): string {
  const rest = table.subarray(offset, offset + MAX_NAME_BYTES);
  const end = rest.indexOf(0);
  return rest.toString('utf8', 0, end < 0 ? rest.length : end).replace(/\p{Cc}/gu, '?');
}
