import type { Readable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';

/** Of a line that never ends, such as a progress bar, only the end is kept. */
const LONGEST_LINE = 1 << 22;

/** Calls `act` with each whole line of a stream. A process that could not be started has no stream. */
export function onLines(
  stream: Readable | undefined,
  act: (line: string) => void,
  longest: number = LONGEST_LINE,
): void {
  const decoder = new StringDecoder();
  let rest = '';
  stream?.on('data', (chunk: Buffer) => {
    const lines = decoder.write(chunk).split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() as string;
    if (rest.length > 2 * longest) rest = rest.slice(-longest);
    for (const line of lines) act(line);
  });
}
