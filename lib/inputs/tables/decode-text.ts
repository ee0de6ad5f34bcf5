import { InputError } from '../../errors.ts';
import { quote } from '../../wording.ts';

function markedEncoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return 'utf-8';
  // Without a mark, UTF-16 shows in the zero byte that goes with every digit and Latin letter.
  const start = bytes.subarray(0, 400);
  const zeros = (parity: number): number => start.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  if (zeros(1) > start.length / 4 && zeros(0) < start.length / 20) return 'utf-16le';
  if (zeros(0) > start.length / 4 && zeros(1) < start.length / 20) return 'utf-16be';
  return undefined;
}

const WINDOWS_1252_FROM_0X80 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** Some Node releases decode Windows-1252 as Latin-1, which would give one file two sets of ids. */
function decodeWindows1252(bytes: Uint8Array): string {
  const latin1 = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
  return latin1.replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252_FROM_0X80[character.charCodeAt(0) - 0x80]);
}

/** Text in the encoding that the file marks or the user names; else UTF-8 if it is valid, and Windows-1252 if not. */
export function decodeText(source: string, bytes: Uint8Array, encoding?: string): string {
  const known = markedEncoding(bytes) ?? encoding;
  let text: string;
  try {
    const decoder = new TextDecoder(known ?? 'utf-8', { fatal: true });
    text = decoder.encoding === 'windows-1252' ? decodeWindows1252(bytes) : decoder.decode(bytes);
  } catch (error) {
    if (error instanceof RangeError) throw new InputError(`${source}: ${quote(known ?? '')} is not a known encoding.`);
    if (known) throw new InputError(`${source}: it is not valid ${known} text. It may be damaged or cut short.`);
    text = decodeWindows1252(bytes);
  }
  if (text.includes('\0')) {
    throw new InputError(`${source}: it holds binary data, and is neither text nor an Arrow, Parquet or xlsx file.`);
  }
  return text;
}
