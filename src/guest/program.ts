import { hex } from '../isa/disassemble.js';
import { type Elf, symbolAt } from '../isa/elf.js';
import { originalOf, readImage, type RfuImage } from '../rfu/image.js';

/** An executable, as linked or as rewritten. */
export class Program {
  readonly image: RfuImage | undefined;
  private readonly origins: ReadonlyMap<number, number>;

  constructor(readonly elf: Elf) {
    this.image = readImage(elf);
    this.origins = new Map(this.image?.origins);
  }

  /** The program without its RFUOPs. */
  original(): Program {
    return this.image === undefined ? this : new Program(originalOf(this.elf, this.image));
  }

  /** Where the instruction at `address` stood in the original program. */
  originOf(address: number): number {
    return this.origins.get(address) ?? address;
  }

  functionAt(address: number): string | undefined {
    return symbolAt(this.elf, this.originOf(address))?.name;
  }

  /** `main+0x1c`, or the bare address in a stripped file. Either refers to the original program. */
  placeOf(address: number): string {
    const origin = this.originOf(address);
    const symbol = symbolAt(this.elf, origin);
    return symbol === undefined ? hex(origin) : `${symbol.name}+${hex(origin - symbol.address)}`;
  }
}
