/**
 * Seeded C programs for differential tests. They have no undefined behaviour by construction: all arithmetic is on
 * unsigned words, shift counts and indices are masked, divisors are guarded, and only statements have side effects.
 * Signed types appear in conversions, comparisons and right shifts, which GCC defines.
 */
import seedrandom from 'seedrandom';

/** About how many instructions the hot loops of one program run at -O2. */
const BUDGET = 130_000;
const EDGES = [
  0,
  1,
  2,
  0x7f,
  0x80,
  0xff,
  0x7ff,
  0x800,
  0xfff,
  0x7fff,
  0x8000,
  0xffff,
  2 ** 31 - 1,
  2 ** 31,
  2 ** 32 - 1,
];
const RELATIONS = ['<', '<=', '>', '>='];
const ARRAYS = { words: 'u32', bytes: 'u8', chars: 'i8', halves: 'u16', shorts: 'i16' };
const ATTRIBUTES = ['static NOINLINE', 'static NOINLINE', 'NOINLINE', 'static inline', 'static', 'static ALWAYS'];
const PARAMETERS = 'u32 a, u32 b, u32 c';

const PRELUDE = `#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

typedef uint8_t u8; typedef uint16_t u16; typedef uint32_t u32; typedef uint64_t u64;
typedef int8_t i8; typedef int16_t i16; typedef int32_t i32; typedef int64_t i64;
#define NOINLINE __attribute__((noinline))
#define ALWAYS inline __attribute__((always_inline))

u32 words[32]; u8 bytes[32]; i8 chars[32]; u16 halves[32]; i16 shorts[32];
u32 mode, total, escapes;
u64 wide;
volatile u32 port;
/* Null for some inputs, so a load must not move above its test. */
u32 *maybe;
static jmp_buf escape;

static ALWAYS u32 next(u32 x) { x ^= x << 13; x ^= x >> 17; return x ^ (x << 5); }
static inline u32 rotate(u32 x, u32 n) { return (x << (n & 31)) | (x >> (-n & 31)); }
static inline u32 clamp(i32 x, i32 low, i32 high) { if (x < low) x = low; else if (x > high) x = high; return x; }
static inline u32 magnitude(u32 x) { return (i32)x < 0 ? -x : x; }
static inline u32 least(i32 x, i32 y) { return x < y ? x : y; }
static inline u32 most(u32 x, u32 y) { return x > y ? x : y; }
static inline u32 divide(i32 x, i32 y) { return y == 0 || y == -1 ? x : x / y; }
static inline u32 modulo(i32 x, i32 y) { return y == 0 || y == -1 ? x : x % y; }
static NOINLINE void bail(u32 x) { total += x; longjmp(escape, 1); }
`;

/**
 * `cost` estimates the instructions run by what has been written so far, so that trip counts can fit the budget.
 * A scope holds `variables`, the `helpers` that it may call, and `exits`: the statements that leave it early.
 */
class Writer {
  cost = 0;
  labels = 0;

  constructor(seed) {
    this.random = seedrandom(`random-c ${seed}`);
  }

  between(low, high) {
    return low + Math.floor(this.random() * (high - low + 1));
  }

  pick(choices) {
    return choices[this.between(0, choices.length - 1)];
  }

  /** Runs one of several [weight, action] pairs. */
  choose(...choices) {
    let rest = this.random() * choices.reduce((sum, [weight]) => sum + weight, 0);
    return choices.find(([weight]) => (rest -= weight) < 0)[1]();
  }

  times(count, make) {
    return Array.from({ length: count }, (_, i) => make(i));
  }

  spend(cost, text) {
    this.cost += cost;
    return text;
  }

  /** Writes something that runs `frequency` times for each time that its surroundings do. */
  scaled(frequency, make) {
    const before = this.cost;
    const text = make();
    this.cost = before + frequency * (this.cost - before);
    return text;
  }

  constant() {
    return `${this.pick([this.between(1, 15), this.between(1, 2047), this.pick(EDGES), this.between(0, 2 ** 32 - 1)])}u`;
  }

  /** Always of type u32. */
  expression(scope, depth = 2) {
    if (depth === 0) return this.pick(scope.variables);
    const e = () => this.expression(scope, this.between(0, depth - 1));
    const long = () => `((u64)${e()} << 32 | ${e()})`;
    const limit = this.pick([127, 255, 32767, 1 << 28]);
    this.cost++;
    return this.choose(
      [24, () => `(${e()} ${this.pick([...'++--^^&|'])} ${e()})`],
      [10, () => `(${e()} ${this.pick([...'+-^&|'])} ${this.constant()})`],
      [8, () => `(${e()} ${this.pick(['<<', '>>'])} ${this.between(1, 31)})`],
      [4, () => `(u32)((i32)${e()} >> ${this.between(1, 31)})`],
      [2, () => `(u32)(${this.pick(['', '(i32)'])}${e()} >> (${e()} & 31))`],
      [1, () => `(${e()} << (${e()} & 31))`],
      [2, () => this.spend(2, `rotate(${e()}, ${this.pick([e(), this.between(0, 31)])})`)],
      [2, () => `(${this.pick([...'~-'])}${e()})`],
      [4, () => `(u32)(${this.pick(['u8', 'i8', 'u16', 'i16'])})${e()}`],
      [4, () => `(${this.pick(['', '-'])}(u32)${this.condition(scope, depth - 1)})`],
      [5, () => `(${this.condition(scope, depth - 1)} ? ${e()} : ${e()})`],
      [3, () => this.spend(4, `clamp((i32)${e()} >> ${this.between(0, 24)}, ${this.pick([0, ~limit])}, ${limit})`)],
      [1, () => this.spend(2, `magnitude(${e()})`)],
      [2, () => this.spend(1, `${this.pick(['least', 'most'])}(${e()}, ${e()})`)],
      [4, () => this.spend(3, `(u32)${this.element(scope)}`)],
      [1, () => `(${e()} * ${this.pick([e(), this.constant()])})`],
      [0.4, () => this.spend(4, `${this.pick(['divide', 'modulo'])}(${e()}, (i32)${e()} >> ${this.between(8, 30)})`)],
      [0.4, () => `(${e()} ${this.pick([...'/%'])} (${e()} >> ${this.between(1, 28)} | 1))`],
      [0.3, () => this.spend(2, `(u32)((i64)(i32)${e()} * ${this.pick(['', '(i32)'])}${e()} >> 32)`)],
      [1, () => this.spend(5, `(u32)((${long()} ${this.pick([...'+-'])} ${long()}) >> ${this.between(1, 40)})`)],
    );
  }

  element(scope) {
    return `${this.pick(Object.keys(ARRAYS))}[${this.pick(scope.variables)} >> ${this.between(0, 8)} & 31]`;
  }

  condition(scope, depth = 1) {
    const e = () => this.expression(scope, this.between(0, depth));
    const inner = () => this.condition(scope, depth - 1);
    const relation = this.pick(RELATIONS);
    const narrow = this.pick(['i8', 'u8', 'i16', 'u16']);
    this.cost += 1.5;
    return this.choose(
      [4, () => `(${e()} ${relation} ${e()})`],
      [4, () => `((i32)${e()} ${relation} (i32)${e()})`],
      [2, () => `((i32)${e()} ${relation} ${this.pick([0, 0, this.between(-300, 300)])})`],
      [1, () => `((${narrow})${e()} ${relation} (${narrow})${e()})`],
      [3, () => `((${e()} & ${2 ** this.between(0, 31)}u) != 0)`],
      [2, () => `((${e()} & 3) ${this.pick(['==', '!='])} (${this.pick([e(), this.between(0, 3)])} & 3))`],
      [1, () => `((${e()} & 255) - ${this.between(1, 100)} < ${this.between(20, 150)})`],
      [0.5, () => this.spend(2, `((i64)wide ${relation} (i64)((u64)${e()} << 32 | ${e()}))`)],
      [depth > 0 ? 5 : 0, () => `(${this.pick(['', '', '!'])}${inner()} ${this.pick(['&&', '||'])} ${inner()})`],
    );
  }

  /** True about once in 2^bits. */
  rarely(scope, bits) {
    return this.spend(3, `(((${this.pick(scope.variables)} ^ x >> 7) & ${2 ** bits - 1}) == ${this.between(0, 3)})`);
  }

  assignment(scope) {
    const operator = this.pick(['=', '+=', '+=', '-=', '^=', '^=']);
    return this.spend(1, `${this.pick(scope.variables)} ${operator} ${this.expression(scope, this.between(1, 3))};`);
  }

  call(scope) {
    const { name, cost } = this.pick(scope.helpers);
    const callee = name === 'table' ? `table[${this.pick(scope.variables)} & 3]` : name;
    return this.spend(cost + 6, `${callee}(${this.times(3, () => this.expression(scope, this.between(0, 1)))})`);
  }

  effect(scope) {
    const v = () => this.pick(scope.variables);
    const e = () => this.expression(scope, 1);
    const wideOperand = () =>
      this.pick([`(u64)${v()} * ${v()}`, `wide << (${v()} & 63)`, `(i64)wide >> (${v()} & 63)`]);
    this.cost += 4;
    return this.choose(
      [5, () => `${this.element(scope)} = ${e()};`],
      [2, () => `total += ${e()};`],
      [1, () => this.pick([`port = ${v()};`, `${v()} ^= port;`])],
      [1, () => `if (maybe) ${v()} += maybe[${v()} & 31];`],
      [1, () => this.spend(10, `wide += (${wideOperand()}) ^ ${v()};`)],
      [0.2, () => this.spend(60, `${v()} += (u32)(wide ${this.pick([...'/%'])} (${v()} | 1));`)],
      [scope.helpers.length > 0 ? 3 : 0, () => `{ u32 result = ${this.call(scope)}; ${v()} ^= result; }`],
    );
  }

  /** Most arms only compute, as those are the ones that can lose their branch. */
  arm(scope, depth, frequency = 0.5) {
    const statement = () => (this.random() < 0.6 ? this.assignment(scope) : this.statement(scope, depth - 1));
    return this.scaled(frequency, () => `{\n${this.times(this.pick([1, 1, 1, 2, 2, 3]), statement).join('\n')}\n}`);
  }

  statement(scope, depth) {
    if (depth <= 0) return this.random() < 0.75 ? this.assignment(scope) : this.effect(scope);
    const v = () => this.pick(scope.variables);
    const c = () => this.condition(scope, this.between(0, 2));
    const arm = (frequency) => this.arm(scope, depth, frequency);
    return this.choose(
      [6, () => this.assignment(scope)],
      [4, () => this.effect(scope)],
      [5, () => `if ${c()} ${arm()}`],
      [5, () => `if ${c()} ${arm()} else ${arm()}`],
      [2, () => this.times(this.between(2, 4), () => `if ${c()} ${arm(0.3)} else `).join('') + arm(0.2)],
      [2, () => `if (__builtin_expect(${c()}, ${this.between(0, 1)})) ${arm()}${this.pick(['', ` else ${arm()}`])}`],
      [1, () => `if (__builtin_expect(${this.rarely(scope, this.between(3, 8))}, 0)) ${arm(0.05)}`],
      [2, () => this.spend(3, `if (mode & ${2 ** this.between(0, 7)}) ${arm()}`)],
      [1, () => this.spend(3, `if ((mode & 3) == ${this.between(0, 3)} && ${c()}) ${arm(0.2)}`)],
      [1, () => this.swap(c(), v(), v())],
      [1, () => this.switch(scope, depth)],
      [scope.computedGoto ? 0.7 : 0, () => this.computedGoto(scope, depth)],
      [0.7, () => this.innerLoop(scope, depth)],
      [0.7, () => this.skip(scope, depth)],
      [1.5, () => this.pick(scope.exits)()],
    );
  }

  swap(condition, first, second) {
    return this.spend(2, `if ${condition} { u32 held = ${first}; ${first} = ${second}; ${second} = held; }`);
  }

  switch(scope, depth) {
    const count = this.between(5, 8);
    const end = () => this.pick([' break;', ' break;', ' break;', '']);
    const cases = this.times(count, (i) => `case ${i}: ${this.arm(scope, depth - 1, 1 / 6)}${end()}`);
    return this.spend(8, `switch (${this.expression(scope, 1)} & 7) {\n${cases.join('\n')}\n}`);
  }

  computedGoto(scope, depth) {
    const [end, ...labels] = this.times(5, () => `label${this.labels++}`);
    const table = `static void *const targets[] = { ${labels.map((label) => `&&${label}`).join(', ')} };`;
    const arms = labels.map(
      (label) => `${label}: ${this.arm(scope, depth - 1, 0.4)}${this.pick(['', ` goto ${end};`])}`,
    );
    return this.spend(
      6,
      `{\n${table}\ngoto *targets[${this.pick(scope.variables)} & 3];\n${arms.join('\n')}\n${end}:;\n}`,
    );
  }

  innerLoop(scope, depth) {
    const j = `j${this.labels++}`;
    const bound = this.pick(['3', `(${this.pick(scope.variables)} & 3) + 1`]);
    return this.spend(8, `for (u32 ${j} = ${bound}; ${j} > 0; ${j}--) ${this.arm(scope, depth, 2.5)}`);
  }

  /** Jumps into the middle of an arm, which then has two ways in. */
  skip(scope, depth) {
    const label = `label${this.labels++}`;
    const guarded = `{\n${this.assignment(scope)}\n${label}: ${this.arm(scope, depth)}\n}`;
    return `if ${this.condition(scope)} goto ${label};\n${this.assignment(scope)}\nif ${this.condition(scope)} ${guarded}`;
  }

  block(scope, count, depth) {
    return this.times(count, () => this.statement(scope, depth)).join('\n');
  }

  /** A function of three words that may call those before it, in tail position too. */
  helper(name, helpers) {
    const scope = { variables: ['a', 'b', 'c'], helpers, exits: [] };
    scope.exits.push(() => `if ${this.condition(scope)} return ${this.expression(scope)};`);
    this.cost = 4;
    const body = this.block(scope, this.between(1, 3), this.between(1, 2));
    const result = helpers.length > 0 && this.random() < 0.4 ? this.call(scope) : `${this.expression(scope)} + (a ^ b)`;
    const text = `${this.pick(ATTRIBUTES)} u32 ${name}(${PARAMETERS}) {\nu32 x = a + c;\n${body}\nreturn ${result};\n}`;
    return { name, cost: this.cost, text };
  }

  /** Tree recursion, or two functions that call each other in tail position. */
  recursion() {
    const scope = { variables: ['a', 'b'], helpers: [] };
    const [work, e] = [() => this.arm(scope, 0, 1), () => this.expression(scope, 1)];
    const head = (name) => `static NOINLINE u32 ${name}(u32 a, u32 b, u32 n)`;
    const base = () => `if (n == 0) return ${e()};\n${work()}`;
    this.cost = 20;
    const tree = () => `u32 left = down(b, ${e()}, n - 1);\nreturn left ^ down(a + left, b, n / 2);`;
    const functions = this.pick([true, false])
      ? `${head('down')} {\n${base()}\n${tree()}\n}`
      : `${head('up')};\n${head('down')} {\n${base()}\nreturn up(b, a, n - 1);\n}\n` +
        `${head('up')} {\n${base()}\nreturn down(${e()}, a, n - 1);\n}`;
    const text = `${functions}\nstatic u32 recurse(${PARAMETERS}) { return down(a, b, c & 3); }`;
    return { name: 'recurse', cost: 2.5 * this.cost, text };
  }

  /** A hot loop. It keeps its progress in `done`, so that it can be resumed after an early exit. */
  kernel(name, helpers, budget) {
    const variables = this.times(this.pick([3, 4, 5, 6, 8, 12, 28]), (i) => `v${i}`);
    const scope = { variables, helpers: this.pick([[], helpers, helpers]), computedGoto: this.random() < 0.5 };
    const digest = variables.reduce((sum, variable) => `rotate(${sum}, 5) + ${variable}`);
    scope.exits = [
      () => `if ${this.rarely(scope, 3)} continue;`,
      () => `if ${this.rarely(scope, 6)} break;`,
      () => `if ${this.rarely(scope, 6)} return ${this.expression(scope)} ^ sum;`,
      () => `if ${this.rarely(scope, 6)} bail(sum ^ ${this.pick(variables)});`,
    ];
    this.cost = 16 + (variables.length > 20 ? 25 : 0);
    const fed = variables.filter((_, i) => i % 3 === 0).map((v, i) => this.spend(2, `${v} += x >> ${i};`));
    const body = this.block(scope, this.between(3, 6) + (variables.length >> 2), this.between(1, 3));
    const text = `${this.pick(['static NOINLINE', 'NOINLINE'])} u32 ${name}(u32 x) {
u32 sum = 0, ${variables.map((v, i) => `${v} = words[${i}] ^ x`).join(', ')};
for (u32 i = done; i < ${Math.max(8, Math.round(budget / this.cost))}; i++) {
done = i + 1;
x = next(x);
${fed.join('\n')}
${body}
sum = rotate(sum, 1) ^ ${this.pick(variables)};
}
return sum + ${digest};
}`;
    return { name, text };
  }

  program() {
    const helpers = [];
    for (let i = this.between(3, 5); i > 0; i--) helpers.push(this.helper(`helper${i}`, [...helpers]));
    helpers.push(this.recursion());
    const targets = this.times(4, () => this.pick(helpers));
    helpers.push({
      name: 'table',
      cost: targets.reduce((sum, { cost }) => sum + cost / 4, 4),
      text: `u32 (*table[4])(u32, u32, u32) = { ${targets.map(({ name }) => name).join(', ')} };`,
    });
    const count = this.between(3, 5);
    const kernels = this.times(count, (i) => this.kernel(`kernel${i}`, helpers, BUDGET / count));
    const functions = [...helpers, ...kernels].map(({ text }) => text);
    return [PRELUDE, 'static u32 done;', ...functions, mainOf(kernels)].join('\n\n');
  }
}

function mainOf(kernels) {
  const arrays = Object.keys(ARRAYS);
  return `static u32 state;

/* Calls a kernel again after each early exit, until it makes no more progress. */
static NOINLINE void drive(const char *name, u32 (*kernel)(u32)) {
static u32 before;
done = 0;
if (setjmp(escape)) escapes++;
do {
before = done;
state = next(state);
u32 result = kernel(state);
total = rotate(total, 3) + result;
} while (done != before);
printf("%s %08lx\\n", name, (unsigned long)total);
}

int main(int argc, char **argv) {
u32 input = argc > 1 ? strtoul(argv[1], 0, 0) : 1;
mode = input ^ input << 3 ^ input << 6;
maybe = input & 1 ? words : 0;
state = input * 2654435761u | 1;
for (u32 i = 0; i < 32; i++) {
state = next(state);
${arrays.map((array, i) => `${array}[i] = state >> ${3 * i};`).join(' ')}
}
${kernels.map(({ name }) => `drive("${name}", ${name});`).join('\n')}
u32 sum = port ^ (u32)wide ^ (u32)(wide >> 32);
for (u32 i = 0; i < 32; i++) sum = rotate(sum, 7) + ${arrays.map((array) => `${array}[i]`).join(' + ')};
printf("memory %08lx escapes %lu\\n", (unsigned long)sum, (unsigned long)escapes);
return (sum ^ total) % 120;
}
`;
}

function indented(source) {
  let depth = 0;
  const lines = source.split('\n').map((line) => {
    const own = depth - (line.startsWith('}') ? 1 : 0);
    depth += line.split('{').length - line.split('}').length;
    return line === '' ? line : '  '.repeat(own) + line;
  });
  return lines.join('\n');
}

/** A C program whose first argument (default 1) seeds its data and opens or closes some of its paths. */
export function randomProgram(seed) {
  return indented(new Writer(seed).program());
}
