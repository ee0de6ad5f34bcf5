// A process that answers one line of JSON with another, for as long as the run needs it. Each request has a `call`
// number that its reply repeats, so nothing else that the program prints can be taken for a value.

import type { Readable } from 'node:stream';
import { hiderOf } from '../../models/adapters/variables.ts';
import { type Answers, type Ask, timedOutAfter, timeLimit } from '../../models/host.ts';
import { type Child, type Children, endOf, type Launch } from './children.ts';
import { onLines } from './lines.ts';

/** For a program whose input has closed to end by itself. */
const LEAVING_SECONDS = 5;

type Reply = Record<string, unknown>;

const MOST_BRACES_TRIED = 8;
/** A line is parsed only if it has a key of a reply. Parsing every line of a log would take far longer than printing it. */
const REPLY_KEY = /"(value|error)"\s*:/;
/** Only the end of what it prints is kept, and it is cut to that once it has this many characters. */
const TRIMMED_FROM = 100_000;
/** What a module prints is dropped while this much waits for whoever reads standard error. */
const MOST_WAITING_BYTES = 16e6;

function passOn(chunk: Buffer): void {
  if (process.stderr.writableLength < MOST_WAITING_BYTES) process.stderr.write(chunk);
}

/** Python writes NaN and Infinity, which JSON does not have. */
function parseObject(text: string): Reply | undefined {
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

/** The object that a line ends with. Words or the dots of a progress bar may come before it. */
function objectIn(line: string): Reply | undefined {
  for (
    let [at, tried] = [line.indexOf('{"'), 0];
    at >= 0 && tried < MOST_BRACES_TRIED;
    at = line.indexOf('{"', at + 1), tried++
  ) {
    const found = parseObject(line.slice(at));
    if (found) return found;
  }
  return parseObject(line.startsWith('{') ? line : '');
}

export class KeptProcess {
  readonly #child: Child;
  readonly #signal: AbortSignal;
  readonly #hasSidePipe: boolean;
  #calls = 0;
  #printed = '';
  #onReply?: (reply: Reply) => void;
  #onEnd?: () => void;
  #usable = true;

  /** With a `sidePipe`, the replies come over that, and standard output goes to this process's standard error. */
  constructor(children: Children, launch: Launch & { isQuiet?: boolean }) {
    this.#child = children.start(launch);
    this.#signal = children.signal;
    this.#hasSidePipe = launch.sidePipe === true;
    const { stdout, stdio } = this.#child.process;
    const hide = hiderOf(launch.env);
    if (launch.sidePipe && hide) onLines(stdout, (line) => launch.isQuiet || passOn(Buffer.from(`${hide(line)}\n`)));
    else if (launch.sidePipe) stdout?.on('data', (chunk: Buffer) => launch.isQuiet || passOn(chunk));
    onLines(launch.sidePipe ? (stdio?.[3] as Readable) : stdout, (line) => this.#hear(line));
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
    const reply = this.#hasSidePipe || REPLY_KEY.test(line) ? objectIn(line) : undefined;
    // A program may log its request, or its progress, under the same number. A side pipe carries nothing but replies.
    const isReply =
      reply &&
      (this.#hasSidePipe ||
        ('call' in reply ? 'value' in reply || 'error' in reply : String(Object.keys(reply)) === 'value'));
    if (isReply) this.#onReply?.(reply);
    else this.#printed += `${line}\n`;
    if (this.#printed.length > TRIMMED_FROM) this.#printed = endOf(this.#printed);
  }

  #explained(failure: string): string {
    const log = this.#child.log(endOf(this.#printed));
    return log ? `${failure}. ${log}` : failure;
  }
}

/** The least time between two starts. A waiting call takes any process that comes free, so a quick model needs few. */
const STAGGER_MILLISECONDS = 40;

/** Starts a process. It returns the cause of a failure that is worth another attempt, and throws for any other. */
export type StartProcess = () => Promise<KeptProcess | string>;

export class ProcessPool {
  readonly #start: StartProcess;
  readonly #idle: KeptProcess[] = [];
  /** Each is woken with a free process, or with nothing when it is its turn to start one. */
  readonly #waiting: ((free?: KeptProcess) => void)[] = [];
  #busy = 0;
  #staggering = false;

  constructor(start: StartProcess) {
    this.#start = start;
  }

  async ask(...call: Parameters<Ask>): Promise<Answers> {
    const process = await this.#take();
    if (typeof process === 'string') return { replies: [], failure: process };
    this.#busy++;
    try {
      return await process.ask(...call);
    } finally {
      this.#busy--;
      this.add(process);
    }
  }

  add(process: KeptProcess): void {
    const next = this.#waiting.shift();
    if (next) next(process.usable ? process : undefined);
    else this.#idle.push(process);
  }

  async dismissIdle(): Promise<void> {
    await Promise.all(this.#idle.splice(0).map((process) => process.dismiss()));
  }

  async #take(): Promise<KeptProcess | string> {
    for (;;) {
      const free = this.#idle.pop() ?? (this.#staggering ? await this.#wait() : undefined);
      if (free?.usable) return free;
      if (free) continue;
      this.#stagger();
      try {
        return await this.#start();
      } catch (error) {
        // A start fails if the model's file has changed. The running processes still have the old code, so wait for
        // one.
        if (this.#busy + this.#idle.length === 0) throw error;
      }
    }
  }

  #wait(): Promise<KeptProcess | undefined> {
    return new Promise((wake) => this.#waiting.push(wake));
  }

  #stagger(): void {
    if (this.#staggering) return;
    this.#staggering = true;
    setTimeout(() => {
      this.#staggering = false;
      this.#waiting.shift()?.();
    }, STAGGER_MILLISECONDS);
  }
}
