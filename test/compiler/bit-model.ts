/** Any instruction of Zba, Zbb, Zbs or Zicond, on signed words. `b` is rs2 or the immediate, if it has either. */
export function manipulateBits(name, a, b) {
  // prettier-ignore
  switch (name) {
    case 'sh1add': return ((a << 1) + b) | 0;
    case 'sh2add': return ((a << 2) + b) | 0;
    case 'sh3add': return ((a << 3) + b) | 0;
    case 'andn': return a & ~b;
    case 'orn': return a | ~b;
    case 'xnor': return ~(a ^ b);
    case 'min': return a < b ? a : b;
    case 'minu': return a >>> 0 < b >>> 0 ? a : b;
    case 'max': return a < b ? b : a;
    case 'maxu': return a >>> 0 < b >>> 0 ? b : a;
    case 'rol': return (a << b) | (a >>> (32 - b));
    case 'ror': case 'rori': return (a >>> b) | (a << (32 - b));
    case 'bclr': case 'bclri': return a & ~(1 << b);
    case 'bext': case 'bexti': return (a >> b) & 1;
    case 'binv': case 'binvi': return a ^ (1 << b);
    case 'bset': case 'bseti': return a | (1 << b);
    case 'czero.eqz': return b === 0 ? 0 : a;
    case 'czero.nez': return b === 0 ? a : 0;
    case 'clz': return Math.clz32(a);
    case 'ctz': return 32 - Math.clz32(~a & (a - 1));
    case 'cpop': return (a >>> 0).toString(2).replaceAll('0', '').length;
    case 'sext.b': return (a << 24) >> 24;
    case 'sext.h': return (a << 16) >> 16;
    case 'zext.h': return a & 0xffff;
    case 'orc.b': return Math.imul(((((a & 0x7f7f7f7f) + 0x7f7f7f7f) | a) >>> 7) & 0x01010101, 0xff);
    case 'rev8': return (a << 24) | ((a & 0xff00) << 8) | ((a >> 8) & 0xff00) | (a >>> 24);
    default: throw new Error(`${name} is no bit manipulation`);
  }
}
