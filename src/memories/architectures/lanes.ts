/** The decoders of ARCH-II, III and IV, cycle by cycle: lanes that share a bus for pieces and one for frames. */
import type { BitReader } from '../../bitstream/bits.js';
import { type Device, frameAt } from '../../bitstream/frames.js';
import type { FrameArray } from './architecture.js';
import { readBlocks, type Request } from './blocks.js';
import { Done, type FrameCode, type FrameDecoder } from './frame-codes.js';

export interface Sharing {
  /** The flags of `Done` that need the bus for pieces. */
  readonly needsBus: number;
  /** If not, the lowest lane wins. */
  readonly isOldestFirst: boolean;
}

/** The port, as the lanes see it. */
export interface Input {
  /** Called once for each lane in each cycle, while any has more to come. The word of a lane that waits is lost. */
  word(lane: number, isTaken: boolean): number;
  /** Each lane's headers, if they come for free and ahead of time. */
  readonly headers?: (lane: number) => BitReader;
}

type Chip = Pick<FrameArray, 'device' | 'begin' | 'write'>;

const NEVER = Infinity;

class Lane {
  /** Since when it has waited for each bus. */
  pieceSince = NEVER;
  frameSince = NEVER;
  /** Whether it has had all its words. */
  isOver = false;
  /** Of the frame that it is on. */
  address = 0;
  readonly decoder: FrameDecoder;
  private readonly requests: Iterator<Request, undefined, number>;
  /** Of a header's field: the bits still to come, and those that have. */
  private fieldBits = 0;
  private field = 0;
  private hasBegun = false;
  private next = 0;

  constructor(
    private readonly code: FrameCode,
    private readonly chip: Chip,
    nullQueue: number[],
    headers: BitReader | undefined,
  ) {
    this.decoder = code.decoder(chip.device.frameBytes);
    const controller = readBlocks(nullQueue);
    this.requests = headers === undefined ? controller : framesIn(controller, headers).values();
    this.advance();
  }

  /** Gives the flags of `Done`. */
  take(word: number, cycle: number): number {
    const { wordBits } = this.code;
    if (this.fieldBits > 0) {
      this.field = this.field * 2 ** wordBits + word;
      if ((this.fieldBits -= wordBits) === 0) this.advance();
      return Done.Nothing;
    }
    if (!this.hasBegun) {
      this.hasBegun = true;
      this.chip.begin((this.address = this.next), cycle - 1);
      this.decoder.frame.set(nullFrame(this.chip.device, this.address));
    }
    const done = this.decoder.take(word);
    if (done & Done.Frame) this.advance();
    return done;
  }

  private advance(): void {
    const request = this.requests.next(this.field).value;
    [this.field, this.hasBegun] = [0, false];
    if (request === undefined) this.isOver = true;
    else if ('bits' in request) this.fieldBits = request.bits;
    else this.next = request.address;
  }
}

function framesIn(controller: Iterator<Request, undefined, number>, headers: BitReader): Request[] {
  const frames: Request[] = [];
  for (let field = 0, request; (request = controller.next(field).value) !== undefined;) {
    if ('bits' in request) field = headers.read(request.bits);
    else frames.push(request);
  }
  return frames;
}

function nullFrame({ nulls, frameBytes }: Device, address: number): Uint8Array {
  return frameAt(nulls, address, frameBytes);
}

/** Gives the cycle in which the last frame is written. A null frame is written in each cycle that no lane writes in. */
export function runLanes(count: number, code: FrameCode, sharing: Sharing, input: Input, chip: Chip): number {
  const { needsBus, isOldestFirst } = sharing;
  const nullQueue: number[] = [];
  const lanes = Array.from({ length: count }, (_, lane) => new Lane(code, chip, nullQueue, input.headers?.(lane)));
  let open = lanes.filter(({ isOver }) => !isOver).length;
  let [cycle, busFree, waiting, filled] = [0, 0, 0, 0];
  while (open > 0 || waiting > 0 || filled < nullQueue.length) {
    cycle++;
    for (let index = open > 0 ? 0 : count; index < count; index++) {
      const lane = lanes[index];
      const isTaken = !lane.isOver && lane.pieceSince === NEVER && lane.frameSince === NEVER;
      const word = input.word(index, isTaken);
      if (!isTaken) continue;
      const done = lane.take(word, cycle);
      if (done & needsBus) {
        lane.pieceSince = cycle;
        waiting++;
      }
      if (done & Done.Frame) {
        lane.frameSince = cycle;
        waiting++;
      }
      if (lane.isOver) open--;
    }
    let winner: Lane | undefined;
    for (let index = waiting > 0 && cycle >= busFree ? 0 : count; index < count; index++) {
      const lane = lanes[index];
      if (lane.pieceSince < (winner === undefined ? NEVER : isOldestFirst ? winner.pieceSince : 0)) winner = lane;
    }
    if (winner !== undefined) {
      winner.pieceSince = NEVER;
      waiting--;
      busFree = cycle + code.busCycles;
    }
    winner = undefined;
    for (let index = waiting > 0 ? 0 : count; index < count; index++) {
      const lane = lanes[index];
      if (lane.pieceSince !== NEVER) continue;
      if (lane.frameSince < (winner === undefined ? NEVER : isOldestFirst ? winner.frameSince : 0)) winner = lane;
    }
    if (winner !== undefined) {
      winner.frameSince = NEVER;
      waiting--;
      chip.write(winner.address, winner.decoder.frame, cycle);
    } else if (filled < nullQueue.length)
      chip.write(nullQueue[filled], nullFrame(chip.device, nullQueue[filled++]), cycle);
  }
  return cycle;
}
