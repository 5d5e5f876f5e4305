/** A whole part as a .bit file. */
import { BitWriter } from '../bits.js';
import type { Part } from '../parts.js';
import { Crc } from './crc.js';
import { type Header, SYNC, withHeader } from './header.js';
import { Command, Register } from './packets.js';

const [TYPE_1_WRITE, TYPE_2_WRITE] = [0x30000000, 0x50000000];

export function bitFileOf(part: Part, array: Uint8Array, header: Header): Buffer {
  const { frameBytes, columns, runStarts, family } = part;
  const payload = new BitWriter();
  const crc = new Crc(family);
  const set = (register: Register, value: number): void => {
    payload.write(TYPE_1_WRITE | (register << 13) | 1, 32);
    payload.write(value, 32);
    crc.add(value, register);
  };
  payload.write(0xffffffff, 32);
  payload.writeBytes(SYNC);
  set(Register.Command, Command.ResetCrc);
  crc.value = 0;
  if (family.generation < 4) set(Register.FrameLength, frameBytes / 4 - 1);
  const runs = columns.filter(({ first }) => runStarts.has(first));
  runs.forEach(({ first, address }, run) => {
    const frames = array.subarray(first * frameBytes, (runs.at(run + 1)?.first ?? part.frames) * frameBytes);
    const data = Buffer.concat([frames, Buffer.alloc(frameBytes)]);
    set(Register.FrameAddress, address);
    set(Register.Command, Command.WriteFrames);
    payload.write(TYPE_1_WRITE | (Register.FrameData << 13), 32);
    payload.write(TYPE_2_WRITE | (data.length / 4), 32);
    payload.writeBytes(data);
    for (let at = 0; at < data.length; at += 4) crc.add(data.readInt32BE(at), Register.FrameData);
    if (family.generation !== 2) return;
    payload.write(crc.value, 32);
    crc.value = 0;
  });
  // There is no command to start the device: random bits could short its drivers.
  set(Register.Crc, crc.value >>> 0);
  if (family.generation > 1) set(Register.Command, Command.Desynchronize);
  return withHeader(header, payload.bytes());
}
