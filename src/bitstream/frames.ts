/** A configuration memory as an array of frames, and what can be written into it. */

export interface Column {
  /** Its first frame, in the order of the device's addresses. */
  readonly first: number;
  readonly frames: number;
  /** What the frame address register holds for its first frame. */
  readonly address: number;
}

export interface Device {
  readonly name: string;
  readonly frames: number;
  readonly frameBytes: number;
  /** The same, unless the last byte is not full. */
  readonly frameBits: number;
  /** What the array holds when there is no design in it. */
  readonly nulls: Uint8Array;
  /** The frames that a run of writes cannot go on to from the one before. */
  readonly runStarts: ReadonlySet<number>;
  /** What the vendor's port is sent before a run of frames. */
  readonly packetBytes: number;
  /** The clock of the vendor's port. */
  readonly portMHz: number;
}

/** Some or all of a device's frames. */
export interface Configuration {
  readonly device: Device;
  /** In ascending order. */
  readonly addresses: Int32Array;
  /** A frame for each of `addresses`. */
  readonly data: Uint8Array;
}

export function frameAt(data: Uint8Array, index: number, frameBytes: number): Uint8Array {
  return data.subarray(index * frameBytes, (index + 1) * frameBytes);
}

export function gather(data: Uint8Array, indices: ArrayLike<number>, frameBytes: number): Uint8Array {
  const gathered = new Uint8Array(indices.length * frameBytes);
  for (let i = 0; i < indices.length; i++) gathered.set(frameAt(data, indices[i], frameBytes), i * frameBytes);
  return gathered;
}

export function range(length: number, first = 0): Int32Array {
  return new Int32Array(length).map((_, index) => first + index);
}

/** Two configurations of one device that have some addresses in common but not all, if there are any. */
export function partlyOverlapping<T extends Configuration>(configurations: readonly T[]): [T, T] | undefined {
  const owners = new Map<number, T>();
  for (const own of new Set(configurations)) {
    const { addresses } = own;
    const shared = addresses.find((address) => owners.has(address));
    const other = shared === undefined ? undefined : owners.get(shared);
    if (other === undefined) for (const address of addresses) owners.set(address, own);
    else if (other.addresses.length !== addresses.length || other.addresses.some((at, i) => at !== addresses[i]))
      return [other, own];
  }
  return undefined;
}

/** A device's whole array, after a configuration has been written into an empty one. */
export function arrayOf(device: Device, configuration?: Configuration): Uint8Array {
  const { nulls, frameBytes } = device;
  const array = nulls.slice();
  configuration?.addresses.forEach((address, index) =>
    array.set(frameAt(configuration.data, index, frameBytes), address * frameBytes),
  );
  return array;
}

/** A device whose frames are all alike, and zero when empty. Its port is the first Virtex's. */
export function plainDevice(name: string, frames: number, frameBits: number): Device {
  const frameBytes = Math.ceil(frameBits / 8);
  const nulls = new Uint8Array(frames * frameBytes);
  return { name, frames, frameBytes, frameBits, nulls, runStarts: new Set(), packetBytes: 8, portMHz: 66 };
}
