// What the terminal shows while a run is under way.

import { Worker } from 'node:worker_threads';
import { moneyAround } from '../report/plain.ts';
import { printable } from '../report/terminal.ts';
import type { RunEvent } from '../run/steps/state.ts';
import { count, duration, grouped, quote } from '../wording.ts';

/** Valuations that end this much less often than they did are overdue. */
const OVERDUE_RATIO = 3;
const LEAST_OVERDUE_SECONDS = 5;

/** How fast the valuations of one round are ending, from a moment on. */
class Throughput {
  readonly #from: number;
  #valuations = 0;
  #first = Number.NaN;
  #last = Number.NaN;

  constructor(from: number) {
    this.#from = from;
  }

  add(valuations: number, now: number): void {
    this.#valuations += valuations;
    if (valuations <= 0) return;
    if (Number.isNaN(this.#first)) this.#first = now;
    this.#last = now;
  }

  /**
   * The wait for the first valuation includes the model's start. So there is no estimate until at least as much time
   * again has been measured.
   */
  secondsLeft(open: number, now: number): number | undefined {
    const measured = this.#last - this.#from;
    if (!(measured >= 2 * (this.#first - this.#from) && this.#valuations > 0)) return undefined;
    const left = (open * measured) / this.#valuations - (now - this.#last);
    return left > 0 ? left : undefined;
  }

  /** For how long none has ended, if that is far longer than the first took. */
  silence(now: number): number | undefined {
    const seconds = now - this.#last;
    return seconds > Math.max(LEAST_OVERDUE_SECONDS, OVERDUE_RATIO * (this.#first - this.#from)) ? seconds : undefined;
  }
}

interface Terminal {
  isTTY?: boolean;
  write(text: string): unknown;
}

/** In a log, the time between lines grows with the run, up to this many seconds. */
const LONGEST_SILENCE = 7;
/** Further failed calls are not shown, but the lineage records them. */
const MOST_RETRIES_SHOWN = 10;

function capitalSoFar({ scr, scrInterval }: RunEvent & { type: 'round' }): string {
  const ends = scrInterval ?? (scr === undefined ? [] : [scr]);
  if (ends.length === 0) return '';
  const [low, high = low] = ends.map(moneyAround(Math.max(...ends.map(Math.abs))));
  return low === high ? `; capital so far ${low}` : `; capital from ${low} to ${high}`;
}

/** Shows each round as it ends, and within a long round the share done and the time left. */
export class ProgressDisplay {
  readonly #terminal: Terminal;
  readonly #now: () => number;
  readonly #started: number;
  #round = { number: 0, reason: '', unit: '', requests: 0, done: 0, started: 0 };
  #throughput = new Throughput(0);
  #batches = 0;
  #retries = 0;
  #shownAt: number;
  #onStatusLine = false;

  constructor(terminal: Terminal, now: () => number = () => performance.now() / 1000) {
    this.#terminal = terminal;
    this.#now = now;
    this.#started = now();
    this.#shownAt = this.#started;
  }

  listen(event: RunEvent): void {
    if (event.type === 'prepared') {
      const factors = event.factors.join(', ');
      this.#line(`${count(event.scenarios, 'scenario')} of ${factors}; model: ${event.model}; method: ${event.method}`);
      this.#line(`The run keeps what it values in ${event.location}`);
    } else if (event.type === 'batch') {
      const { round: number, reason, requests, open, cheap } = event;
      const unit = cheap ? 'cheap valuation' : 'valuation';
      const isNew = this.#round.requests === 0 || number !== this.#round.number;
      const started = isNew ? this.#now() : this.#round.started;
      this.#round = { number, reason, unit, requests, done: requests - open, started };
      // The run's first batch is a pilot, whose time is mostly the model's start.
      if (++this.#batches === 2 || isNew) this.#throughput = new Throughput(this.#now());
    } else if (event.type === 'shard' || event.type === 'valued') {
      this.#round.done += event.valuations;
      if (!(event.type === 'shard' && event.reused)) this.#throughput.add(event.valuations, this.#now());
      if (event.valuations > 0) this.tick();
    } else if (event.type === 'retrying' && ++this.#retries <= MOST_RETRIES_SHOWN) {
      const more = this.#retries === MOST_RETRIES_SHOWN ? ' Further failures are only recorded.' : '';
      const cause = event.cause.replace(/\s*\n\s*/g, ' ').replace(/\.$/, '');
      this.#line(`The model failed on ${event.subject}, and will be asked again: ${cause}.${more}`);
    } else if (event.type === 'dear screen') {
      this.#line(event.notice);
    } else if (event.type === 'unserved') {
      const version = event.version === undefined ? '' : ` The run needs version ${quote(event.version)} of the model.`;
      this.#line(
        `${count(event.shards, 'shard waits', 'shards wait')} for the workers of ${quote(event.worker)}, and none is at work on this run. ` +
          `Start one with \`tailbound worker ${event.worker} -- PROGRAM\`.${version}`,
      );
    } else if (event.type === 'rechecked' && event.valuations > 0) {
      const agreement = event.outcome === 'same' ? 'gave the same values' : 'agreed within its own noise';
      this.#line(`The model valued ${count(event.valuations, 'finished point')} again, and ${agreement}`);
      this.#round.requests = 0;
    } else if (event.type === 'round' && this.#round.requests > 0) {
      const made = `${count(this.#round.requests, this.#round.unit)}, ${this.#round.reason}`;
      this.#line(`Round ${event.round}: ${made}${capitalSoFar(event)}`);
      this.#round.requests = 0;
    }
  }

  /** Called every second as well, so that a valuation of hours does not look like a hang. */
  tick(): void {
    const { number, unit, requests, done, started } = this.#round;
    const now = this.#now();
    const wait = this.#terminal.isTTY ? 0.2 : Math.min(LONGEST_SILENCE, Math.max(2, (now - this.#started) / 5));
    if (done >= requests || now - this.#shownAt < wait) return;
    const [left, silence] = [this.#throughput.secondsLeft(requests - done, now), this.#throughput.silence(now)];
    const outlook = silence
      ? `and none has ended for ${duration(silence)}`
      : left
        ? `about ${duration(left)} left in this round`
        : `${duration(now - started)} so far`;
    const text = `${number > 0 ? `Round ${number}` : 'Testing the model'}: ${grouped(done)} of ${count(requests, unit)}, ${outlook}`;
    if (!this.#terminal.isTTY) {
      this.#line(text);
      return;
    }
    this.#terminal.write(`\r\x1b[K${text}`);
    this.#onStatusLine = true;
    this.#shownAt = now;
  }

  clear(): void {
    if (this.#onStatusLine) this.#terminal.write('\r\x1b[K');
    this.#onStatusLine = false;
  }

  #line(text: string): void {
    this.clear();
    this.#terminal.write(`${printable(text)}\n`);
    this.#shownAt = this.#now();
  }
}

// A fit holds the main thread for seconds on end, and no timer fires there meanwhile. So a thread of its own says that
// the run is alive.

/** The thread writes a line when nothing else has been written for this long. */
const PATIENCE_SECONDS = 8.5;

/** Shared with the thread: when something was last written, in tenths of a second, and whether its own line is showing. */
const [LAST_WRITE, SHOWING] = [0, 1];

const THREAD = `
const { writeSync } = require('node:fs');
const { shared, started, isTTY, patience } = require('node:worker_threads').workerData;
setInterval(() => {
  const now = Math.round((Date.now() - started) / 100);
  if (now - shared[${LAST_WRITE}] < 10 * patience) return;
  shared[${LAST_WRITE}] = now;
  shared[${SHOWING}] = Number(isTTY);
  const text = 'Still working, ' + Math.round(now / 10) + ' s so far';
  try {
    writeSync(2, isTTY ? '\\r\\x1b[K' + text : text + '\\n');
  } catch {}
}, 250);`;

/** Standard error, on which a line appears whenever nothing else has for a while. `stop` ends that. */
export function withHeartbeat(patience: number = PATIENCE_SECONDS): Terminal & { stop(): void } {
  const { stderr } = process;
  const shared = new Int32Array(new SharedArrayBuffer(8));
  const [started, isTTY] = [Date.now(), stderr.isTTY === true];
  const thread = new Worker(THREAD, { eval: true, execArgv: [], workerData: { shared, started, isTTY, patience } });
  thread.unref();
  const write = (text: string): void => {
    shared[LAST_WRITE] = Math.round((Date.now() - started) / 100);
    stderr.write((Atomics.exchange(shared, SHOWING, 0) ? '\r\x1b[K' : '') + text);
  };
  return {
    isTTY,
    write,
    stop() {
      void thread.terminate();
      write('');
    },
  };
}
