// A process that answers one line of JSON with another, for as long as the run needs it. Each request has a `call`
// number that its reply repeats, so nothing else that the program prints can be taken for a value.

import type { Readable } from 'node:stream';
import { type Answers, timedOutAfter } from '../../models/host.ts';
import { type Child, type Children, type Start, tailOf, timeLimit } from './children.ts';
import { onLines } from './lines.ts';

/** For a program whose input has closed to end by itself. */
const LEAVING_SECONDS = 5;

type Reply = Record<string, unknown>;

/** A line may start with the dots of a progress bar. Python writes NaN and Infinity, which JSON does not have. */
function parseReply(line: string): Reply | undefined {
  const text = line.slice(Math.max(0, line.indexOf('{')));
  if (!text.startsWith('{')) return undefined;
  const quoted = (): string =>
    text.replace(/"(?:[^"\\]|\\.)*"|-?Infinity|NaN/g, (token) => (token.startsWith('"') ? token : `"${token}"`));
  for (const attempt of [() => text, quoted]) {
    try {
      return JSON.parse(attempt());
    } catch {
      // It is not JSON, so it is no reply.
    }
  }
  return undefined;
}

export class KeptProcess {
  readonly #child: Child;
  readonly #signal: AbortSignal;
  #calls = 0;
  #printed = '';
  #onReply?: (reply: Reply) => void;
  #onEnd?: () => void;
  #usable = true;

  /** With a `sidePipe`, the replies come over that, and standard output goes to this process's standard error. */
  constructor(children: Children, start: Start) {
    this.#child = children.start(start);
    this.#signal = children.signal;
    const { stdout, stdio } = this.#child.process;
    if (start.sidePipe) stdout?.on('data', (chunk: Buffer) => process.stderr.write(chunk));
    onLines(start.sidePipe ? (stdio?.[3] as Readable) : stdout, (line) => this.#hear(line));
    const gone = (): void => {
      this.#usable = false;
      this.#onEnd?.();
    };
    this.#child.ended.then(gone, gone);
  }

  get usable(): boolean {
    return this.#usable && this.#child.process.exitCode === null;
  }

  /** After a failure, the process is gone. */
  async ask(requests: readonly object[], seconds: number, overrun: string = timedOutAfter(seconds)): Promise<Answers> {
    const first = this.#calls + 1;
    const replies: Reply[] = [];
    this.#printed = '';
    let timer: NodeJS.Timeout | undefined;
    const broken = await new Promise<string | undefined>((resolve) => {
      timer = timeLimit(seconds, () => resolve(overrun));
      this.#onEnd = () => resolve(undefined);
      this.#onReply = (reply) => {
        if (typeof reply.fatal === 'string' && reply.call === undefined) resolve(reply.fatal);
        else if (reply.call === undefined && 'value' in reply)
          resolve('its reply does not repeat the "call" of the request');
        else if (Number(reply.call) !== first + replies.length) return;
        else if (replies.push(reply) === requests.length) resolve(undefined);
        else timer?.refresh();
      };
      this.#child.process.stdin?.write(
        requests.map((request) => `${JSON.stringify({ call: ++this.#calls, ...request })}\n`).join(''),
      );
    });
    clearTimeout(timer);
    this.#onReply = this.#onEnd = undefined;
    if (replies.length === requests.length) return { replies };
    this.#child.stop();
    const ended = await this.#child.ended;
    this.#signal.throwIfAborted();
    return { replies, failure: this.#explained(broken ?? `it ${ended ?? 'ended without a reply'}`) };
  }

  /** Closes its input, and gives it a little time to end by itself. */
  async dismiss(): Promise<void> {
    this.#child.process.stdin?.end();
    const timer = timeLimit(LEAVING_SECONDS, this.#child.stop);
    await this.#child.ended.catch(() => {});
    clearTimeout(timer);
  }

  #hear(line: string): void {
    const reply = parseReply(line);
    // A program that logs its request has not yet answered it.
    const isEcho = reply && 'row' in reply && !('value' in reply || 'error' in reply);
    if (reply && !isEcho) this.#onReply?.(reply);
    if (reply?.call === undefined && reply?.fatal === undefined) this.#printed = tailOf(`${this.#printed}${line}\n`);
  }

  #explained(failure: string): string {
    const log = this.#child.log(this.#printed);
    return log ? `${failure}. ${log}` : failure;
  }
}
