/** Protocol buffers as lists of fields, so that a graph is read and edited without its weights being copied. */

import { BinaryReader, BinaryWriter, WireType } from '@bufbuild/protobuf/wire';

export interface Field {
  number: number;
  /** A varint's value, or a view of a length-delimited field's content. */
  value: number | Uint8Array | undefined;
  /** The whole field, tag included. */
  raw: Uint8Array;
}

export class Message {
  readonly fields: Field[] = [];

  constructor(bytes: Uint8Array = new Uint8Array()) {
    const reader = new BinaryReader(bytes);
    while (reader.pos < reader.len) {
      const start = reader.pos;
      const [number, type] = reader.tag();
      let value: Field['value'];
      if (type === WireType.Varint) value = Number(reader.int64());
      else if (type === WireType.LengthDelimited) value = reader.bytes();
      else reader.skip(type, number);
      this.fields.push({ number, value, raw: bytes.subarray(start, reader.pos) });
    }
  }

  #values(number: number): Field['value'][] {
    return this.fields.filter((field) => field.number === number).map(({ value }) => value);
  }

  contents(number: number): Uint8Array[] {
    return this.#values(number).filter((value) => value instanceof Uint8Array);
  }

  children(number: number): Message[] {
    return this.contents(number).map((content) => new Message(content));
  }

  /** An empty message if the field is absent. */
  child(number: number): Message {
    return new Message(this.contents(number)[0]);
  }

  texts(number: number): string[] {
    return this.contents(number).map((content) => new TextDecoder().decode(content));
  }

  text(number: number): string {
    return this.texts(number)[0] ?? '';
  }

  /** A repeated integer, packed or not. */
  integers(number: number): number[] {
    return this.#values(number).flatMap((value) => {
      if (!(value instanceof Uint8Array)) return value ?? [];
      const reader = new BinaryReader(value);
      const packed = [] as number[];
      while (reader.pos < reader.len) packed.push(Number(reader.int64()));
      return packed;
    });
  }
}

/** The start of a length-delimited field whose content follows. */
export function header(number: number, length: number): Uint8Array {
  return new BinaryWriter().tag(number, WireType.LengthDelimited).uint32(length).finish();
}

export function encode(
  fields: readonly (readonly [number, number | string | Uint8Array])[],
): Uint8Array {
  const writer = new BinaryWriter();
  for (const [number, value] of fields) {
    if (typeof value === 'number') writer.tag(number, WireType.Varint).int64(value);
    else if (typeof value === 'string') writer.tag(number, WireType.LengthDelimited).string(value);
    else writer.tag(number, WireType.LengthDelimited).bytes(value);
  }
  return writer.finish();
}
