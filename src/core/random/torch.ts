import { Twister } from './twister.ts';

/** The draws of a PyTorch CPU generator, from which MarkDiffusion derives its keys. */
export class TorchRandom {
  readonly #twister: Twister;

  constructor(seed: number) {
    this.#twister = new Twister(seed);
  }

  /** `torch.randint(0, 2, [count])`. */
  bits(count: number): Uint8Array {
    return Uint8Array.from({ length: count }, () => this.#twister.uint32() & 1);
  }

  /** `torch.randn(count)` in float32. PyTorch uses another method below 16 values. */
  normals(count: number): Float32Array {
    if (count < 16) throw new RangeError('PyTorch normals need at least 16 values');
    const values = new Float32Array(count);
    this.#fillUniform(values);
    for (let start = 0; start + 16 <= count; start += 16) boxMuller(values, start);
    if (count % 16 !== 0) {
      this.#fillUniform(values.subarray(count - 16));
      boxMuller(values, count - 16);
    }
    return values;
  }

  #fillUniform(values: Float32Array): void {
    for (let i = 0; i < values.length; i++)
      values[i] = (this.#twister.uint32() & 0xffffff) / 2 ** 24;
  }
}

function boxMuller(values: Float32Array, start: number): void {
  for (let i = start; i < start + 8; i++) {
    const radius = Math.sqrt(-2 * Math.log(1 - values[i]));
    const angle = 2 * Math.PI * values[i + 8];
    values[i] = radius * Math.cos(angle);
    values[i + 8] = radius * Math.sin(angle);
  }
}
