// The program headers of a little-endian, 64-bit ELF file. See elf(5).

export const PT_LOAD = 1;
export const PT_DYNAMIC = 2;

const HEADER = { segments: 32, segmentSize: 54, segmentCount: 56 };
const SEGMENT = { type: 0, offset: 8, address: 16, fileSize: 32, memorySize: 40 };

export interface Segment {
  readonly offset: number;
  readonly address: number;
  readonly fileSize: number;
  readonly memorySize: number;
}

/** The segments of one type, in the order of their headers. */
export function segmentsOf(image: Uint8Array, type: number): Segment[] {
  const view = new DataView(image.buffer, image.byteOffset, image.length);
  const word = (offset: number): number => Number(view.getBigUint64(offset, true));
  const half = (offset: number): number => view.getUint16(offset, true);
  return Array.from({ length: half(HEADER.segmentCount) })
    .map((_, index) => word(HEADER.segments) + index * half(HEADER.segmentSize))
    .filter((header) => view.getUint32(header + SEGMENT.type, true) === type)
    .map((header) => ({
      offset: word(header + SEGMENT.offset),
      address: word(header + SEGMENT.address),
      fileSize: word(header + SEGMENT.fileSize),
      memorySize: word(header + SEGMENT.memorySize),
    }));
}
