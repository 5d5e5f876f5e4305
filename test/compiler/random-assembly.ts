/**
 * Seeded assembly programs that are harder on the compiler than GCC's are: few registers, all kinds of hammock, side
 * entries, jump tables, old addresses, and calls that ignore the ABI. The input is the first letter of argv[1].
 */
import seedrandom from 'seedrandom';

const REGISTERS = 'a0 a1 a2 a3 a4 a5 s0 s1 t1 t2 t3 t4 a6 s2'.split(' ');
const DATA_BYTES = 256;

/** `hasExtensions` adds F, D, Zba, Zbb and Zbs. */
export function randomAssembly(seed, hasExtensions = false) {
  const random = seedrandom(`assembly ${seed}`);
  const below = (n) => Math.floor(random() * n);
  const pick = (list) => list[below(list.length)];
  const repeat = (n, make) => Array.from({ length: n }, make).join('\n');
  const registers = REGISTERS.slice(0, 2 + below(REGISTERS.length - 1));
  const r = () => pick(registers);
  const source = () => (below(10) === 0 ? 'zero' : r());
  let labels = 0;
  const label = () => `.L${labels++}`;
  const far = [];
  const tables = [];

  // The f registers have the numbers of x registers that are in use.
  const f = () => pick(['fa0', 'fa1', 'fs0']);
  const bitOperations = [
    () =>
      `${pick('sh1add sh2add sh3add andn orn xnor min minu max maxu rol ror bclr bext binv bset'.split(' '))} ${r()}, ${source()}, ${source()}`,
    () => `${pick('rori bclri bexti binvi bseti'.split(' '))} ${r()}, ${source()}, ${below(32)}`,
    () => `${pick('clz ctz cpop sext.b sext.h zext.h orc.b rev8'.split(' '))} ${r()}, ${source()}`,
  ];
  const floatOperations = [
    () => `fcvt.d.w ${f()}, ${r()}`,
    (g = f()) => `fcvt.d.w ${g}, ${r()}\nfmadd.d ${g}, ${g}, ${f()}, ${f()}\nfsd ${g}, 8(s11)\nfclass.d ${r()}, ${g}`,
    () => `fcvt.w.d ${r()}, ${f()}, rtz`,
    () => `flt.d ${r()}, ${f()}, ${f()}`,
    () => `fld ${f()}, data + ${8 * below(DATA_BYTES / 8)}, ${r()}`,
    () => `fsd ${f()}, ${8 * below(DATA_BYTES / 8)}(s11)`,
    () => `frflags ${r()}`,
  ];
  const pure = () =>
    pick([
      () => `${pick(['add', 'sub', 'and', 'or', 'xor', 'xor', 'slt', 'sltu'])} ${r()}, ${source()}, ${source()}`,
      (d = r()) => `${pick(['add', 'sub', 'xor'])} ${d}, ${d}, ${r()}`,
      () =>
        `${pick(['addi', 'addi', 'andi', 'ori', 'xori', 'slti', 'sltiu'])} ${r()}, ${source()}, ${below(4096) - 2048}`,
      () => `${pick(['slli', 'srli', 'srai'])} ${r()}, ${r()}, ${below(32)}`,
      () => `mv ${r()}, ${r()}`,
      () => `li ${r()}, ${pick([0, 1, -1, below(2 ** 32)])}`,
      () => `xor ${r()}, ${r()}, s10`,
      ...(hasExtensions ? bitOperations : []),
    ])();
  const opaque = () =>
    pick([
      () => `${pick(['lw', 'lh', 'lbu'])} ${r()}, ${4 * below(DATA_BYTES / 4)}(s11)`,
      () => `${pick(['sw', 'sh', 'sb'])} ${r()}, ${4 * below(DATA_BYTES / 4)}(s11)`,
      () => `${pick(['mul', 'divu', 'sll', 'sra'])} ${r()}, ${r()}, ${r()}`,
      () => `amoadd.w ${pick([r(), 'zero'])}, ${r()}, (s11)`,
      () => `lla ${r()}, data + ${below(DATA_BYTES)}`,
      () => `lw ${r()}, data + ${4 * below(DATA_BYTES / 4)}`,
      () => `auipc ${r()}, ${below(2)}`,
      () => 'nop',
      ...(hasExtensions ? floatOperations : []),
    ])();
  const branch = (target) => {
    const test = pick(['beq', 'bne', 'blt', 'bge', 'bltu', 'bgeu']);
    if (test !== 'beq' && test !== 'bne') return `${test} ${r()}, ${source()}, ${target}`;
    const bit = r();
    return `andi ${bit}, ${r()}, ${1 << below(8)}\n${test}z ${bit}, ${target}`;
  };

  const arm = (depth) =>
    repeat(below(4), () => (depth < 3 && below(5) === 0 ? hammock(depth + 1) : below(14) === 0 ? opaque() : pure()));
  const hammock = (depth) => {
    const [a, b, join] = [label(), label(), label()];
    const body = pick([
      () => `${branch(join)}\n${arm(depth)}`,
      () => `${branch(a)}\n${arm(depth)}\nj ${join}\n${a}:\n${arm(depth)}`,
      () => `${branch(a)}\n${arm(depth)}\n${branch(a)}\n${arm(depth)}\nj ${join}\n${a}:\n${arm(depth)}`,
      () => `${branch(a)}\n${arm(depth)}\n${branch(b)}\n${a}:\n${arm(depth)}\n${branch(join)}\n${b}:\n${arm(depth)}`,
      () => (far.push(`${a}:\n${arm(depth)}\nj ${join}`), branch(a)),
      // The code after the join, copied into an arm.
      (tail = `${repeat(below(3), pure)}\n${pick([pure, opaque])()}`) =>
        `${branch(a)}\n${arm(depth)}\n${tail}\nj ${join}\n${a}:\n${arm(depth)}\n${branch(b)}\n${arm(depth)}\n${b}:\n${tail}`,
      // The same with the test that follows the join.
      (tail = `${repeat(below(2), pure)}\n${opaque()}`, test = `${r()}, ${source()}`) =>
        `${branch(a)}\n${arm(depth)}\n${tail}\nblt ${test}, ${b}\nj ${join}
         ${a}:\n${arm(depth)}\n${tail}\nbge ${test}, ${join}\n${b}:\n${arm(depth)}`,
      // A side entry, from a path that stores.
      () => `${branch(a)}\n${opaque()}\nj ${b}\n${a}:\n${branch(join)}\n${arm(depth)}\n${b}:\n${arm(depth)}`,
    ])();
    return `${body}\n${join}:`;
  };
  const jumpTable = () => {
    const [table, ...cases] = Array.from({ length: 5 }, label);
    const through = pick(['t5', 't0']);
    tables.push(`${table}: .word ${cases.join(', ')}`);
    // The cases fall through, so each is a jump target in the middle of straight code.
    return `andi t5, ${r()}, 12\nlla t6, ${table}\nadd t5, t5, t6\nlw ${through}, 0(t5)\njr ${through}
      ${cases.map((name) => `${name}:\n${repeat(1 + below(2), pure)}`).join('\n')}`;
  };
  const code = (length, extras) =>
    repeat(length, () => pick([pure, pure, pure, pure, pure, opaque, () => hammock(0), () => hammock(0), ...extras])());
  const routine = (name, link, extras = []) => {
    const body = code(1 + below(10), extras);
    const typed = seed % 3 === 0 ? '' : `.type ${name}, @function\n.size ${name}, . - ${name}`;
    return `${name}:\n${body}\njr ${link}\n${far.splice(0).join('\n')}\n${typed}`;
  };

  const routines = [routine('leaf', 'ra', [jumpTable]), routine('milli', 't0'), routine('plain', 'ra')];
  // What an ordinary call may change is read at once by the caller, as hand-written code does.
  const fold = registers.map((name) => `add s9, s9, ${name}`).join('\n');
  const calls = [
    () => `${fold}\nmv t6, s9\n${pick(['jal', 'call'])} plain\n${fold}`,
    () => `jal t0, milli`,
    () => `${registers.map((name) => `xor ${name}, s9, s10`).join('\n')}\nlla t6, leaf\njalr t6
       ${registers
         .slice(2)
         .map((name) => `add ${name}, a0, s10`)
         .join('\n')}`,
  ];
  const loop = code(6 + below(30), [jumpTable, () => pick(calls)()]);
  const observed = registers.filter(() => below(3) > 0);
  return `
    .type _start, @function
    _start:
      lw t0, 8(sp)
      lbu s10, 0(t0)
      lla s11, data
      li s8, 40
      li s9, 0
      ${hasExtensions ? 'fcvt.d.w fa0, s10; fcvt.d.w fa1, s8; fcvt.d.w fs0, s10' : ''}
      ${registers.map((name, i) => `li t0, ${below(2 ** 32)}\nmul ${name}, t0, s10\naddi ${name}, ${name}, ${i}`).join('\n')}
    .Lloop:
      ${loop}
      ${observed.map((name) => `slli t6, s9, 5\nsub s9, t6, s9\nadd s9, s9, ${name}`).join('\n')}
      li t6, 1664525
      mul s10, s10, t6
      add s10, s10, s9
      addi s8, s8, -1
      bnez s8, .Lloop
      sw s9, ${DATA_BYTES}(s11)
      li a0, 1
      mv a1, s11
      li a2, ${DATA_BYTES + 4}
      li a7, 64
      ecall
      andi a0, s9, 63
      li a7, 93
      ecall
      ${far.splice(0).join('\n')}
    .size _start, . - _start
    ${routines.join('\n')}
    .data
    .balign 4
    ${tables.join('\n')}
    data: ${repeat(DATA_BYTES / 4 + 1, () => `.word ${below(2 ** 32)}`)}`;
}
