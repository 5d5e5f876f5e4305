/** Register contents, as 64-bit patterns, that reach the corners of floating-point arithmetic. */
import seedrandom from 'seedrandom';

const PRECISIONS = { s: { fractionBits: 23, bias: 127 }, d: { fractionBits: 52, bias: 1023 } };
const BOX = 0xffffffffn << 32n;
const scratch = new DataView(new ArrayBuffer(8));
const ones = (count) => (1n << BigInt(count)) - 1n;

function bitsOf(letter, value) {
  if (letter === 's') scratch.setFloat32(4, value);
  else scratch.setFloat64(0, value);
  return scratch.getBigUint64(0) | (letter === 's' ? BOX : 0n);
}

function valueOf(letter, bits) {
  scratch.setBigUint64(0, bits);
  return letter === 's' ? scratch.getFloat32(4) : scratch.getFloat64(0);
}

/** An exponent that is out of range gives a subnormal number, or one of the highest binade. */
function pack(letter, sign, exponent, fraction) {
  const { fractionBits, bias } = PRECISIONS[letter];
  const biased = Math.min(exponent + bias, 2 * bias);
  const hidden = 1n << BigInt(fractionBits);
  const magnitude = biased > 0 ? BigInt(biased) * hidden + fraction : (hidden | fraction) >> BigInt(1 - biased);
  return magnitude | (letter === 's' ? BOX | (BigInt(sign) << 31n) : BigInt(sign) << 63n);
}

/** Every pair of the corners, and every triple of the chief ones. */
export function cornerOperands(letter) {
  const { fractionBits, bias } = PRECISIONS[letter];
  const [full, quiet] = [ones(fractionBits), 1n << BigInt(fractionBits - 1)];
  const signed = (make) => [0, 1].flatMap(make);
  const chief = signed((sign) => {
    const infinity = bitsOf(letter, sign ? -Infinity : Infinity);
    const finite = [pack(letter, sign, -2 * bias, 0n), pack(letter, sign, 0, 0n), pack(letter, sign, bias, full)];
    return [...finite, finite[0] + 1n, infinity, infinity + (sign ? quiet + 5n : 1n)];
  });
  const others = signed((sign) => [
    ...[1 - bias, -fractionBits - 1, -1, 31, 32].flatMap((exponent) => {
      const power = pack(letter, sign, exponent, 0n);
      return [power - 1n, power, power + 1n];
    }),
    ...[1.5, 2.5, 2 ** 31 - 0.5, 2 ** 31 + 0.5, 2 ** 32 - 0.5].map((value) => bitsOf(letter, sign ? -value : value)),
  ]);
  // As singles, the last two are not boxed.
  const all = [...chief, ...others, 0x3f800000n, 0xfffffffe7f800001n];
  return [
    ...all.flatMap((a, i) => all.map((b, j) => [a, b, all[(i + 7 * j) % all.length]])),
    ...chief.flatMap((a) => chief.flatMap((b) => chief.map((c) => [a, b, c]))),
  ];
}

/** Triples. Uniform bits hardly ever cancel, tie, underflow or come out exact, so most are made to. */
export function randomOperands(letter, seed, count) {
  const { fractionBits, bias } = PRECISIONS[letter];
  const random = seedrandom(`${letter} ${seed}`);
  const between = (low, high) => low + Math.floor(random.quick() * (high - low + 1));
  const pick = (...makers) => makers[between(0, makers.length - 1)]();
  const uniform = () => (BigInt(random.int32() >>> 0) << 32n) | BigInt(random.int32() >>> 0);
  const run = () => ones(between(0, fractionBits));
  const bit = () => 1n << BigInt(between(0, fractionBits - 1));
  const fraction = () =>
    pick(
      uniform,
      run,
      bit,
      () => run() ^ run(),
      () => ~run(),
      () => bit() | bit(),
      () => uniform() & ~run(),
    ) & ones(fractionBits);
  const around = (exponent, reach = fractionBits + 3) =>
    pack(letter, between(0, 1), exponent + between(-reach, reach), fraction());
  const near = (value) =>
    BigInt.asUintN(
      64,
      bitsOf(letter, value) +
        BigInt(
          pick(
            () => 0,
            () => between(-2, 2),
          ),
        ),
    );
  // The limits of both precisions, of integers, and of the fast path.
  const limit = () => [-bias, bias, -126, -149, 127, 31, -398, 398][between(0, letter === 's' ? 5 : 7)];
  const any = () =>
    pick(
      () => around(0),
      () => around(0, bias),
      () => around(limit()),
      () => around(limit(), 1),
    );
  const exponentOf = (value) => (value !== 0 && Number.isFinite(value) ? Math.floor(Math.log2(Math.abs(value))) : 0);
  const boxed = () => uniform() | (letter === 's' && between(0, 9) > 0 ? BOX : 0n);

  const related = () => {
    const a = any();
    const x = valueOf(letter, a);
    const b = pick(
      any,
      () => around(exponentOf(x)),
      () => near(-x),
      () => near(2 ** between(-60, 60) / x),
      () => near(valueOf(letter, around(limit(), 1)) / x),
      () => near(x / valueOf(letter, around(limit(), 1))),
    );
    const product = x * valueOf(letter, b);
    const c = pick(
      any,
      () => near(-product),
      () => around(exponentOf(product), 3 * fractionBits),
      () => around(exponentOf(product) + fractionBits + 1, 1),
    );
    return [a, b, c];
  };
  const multiple = () => {
    const b = any();
    return [
      near(
        valueOf(letter, b) *
          valueOf(
            letter,
            pick(any, () => b),
          ),
      ),
      b,
      any(),
    ];
  };
  return Array.from({ length: count }, () =>
    pick(related, related, related, multiple, () => [boxed(), boxed(), boxed()]),
  );
}
