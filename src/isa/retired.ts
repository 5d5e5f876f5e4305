/**
 * What functional execution hands to timing. Code is pre-decoded into a *slot* of four words for every two bytes, and
 * a slot is named by the index of its first word.
 */
export const enum Slot {
  /** `Op`, rd, rs1 and rs2, a byte each from the lowest. A result for x0 goes to `NoRegister`, and f0 is `F0`. */
  Operands = 0,
  /** The immediate; for a branch or a direct jump, the target's slot. A fused multiply-add has rs3 in the second byte. */
  Immediate = 1,
  Address = 2,
  /** `Kind`, the distance to the next slot, the bytes that it accesses and its `Link` bits, a byte each. */
  Shape = 3,
  Words = 4,
}

export const enum Link {
  Push = 1,
  Pop = 2,
}

export const enum Retired {
  /** Stands for a write to x0, so that x0 itself stays zero and ready. */
  NoRegister = 32,
  /** The low six bits of an f register are its number, as those of an x register are. */
  F0 = 64,
  /** Added to the constant that a CSR instruction has for rs1, so that it names a register that is always ready. */
  Constant = 96,
  RegisterMask = 127,
  NotTaken = -1,
  /** The core's memo starts afresh with each batch. */
  BatchSize = 8192,
}

/** Instructions in the order in which they retired, with none left out. The arrays are reused, so a consumer must not keep them. */
export interface Batch {
  readonly code: Int32Array;
  /** In a rewritten program, by slot ÷ `Slot.Words`: the original address, at which the instruction cache holds it. */
  readonly origins?: Int32Array;
  readonly slots: Int32Array;
  /** A memory access's address; a control transfer's target slot, or `NotTaken`. Otherwise stale. */
  readonly data: Int32Array;
  count: number;
  /** Changes when slots that have run may now hold other instructions. */
  codeVersion?: number;
}
