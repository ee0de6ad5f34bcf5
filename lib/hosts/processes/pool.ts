// The kept processes of one model: one for each call that is under way, and started only when none is free.

import type { Answers, Ask } from '../../models/host.ts';
import type { KeptProcess } from './kept-process.ts';

/** Between two starts. A call that waits takes a process that comes free meanwhile, so a quick model needs few. */
const STAGGER_MILLISECONDS = 40;

/** Returns why it failed, if the next attempt might not. It throws if none will. */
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
        // Those that run hold the code that the run began with, even if its file has changed since.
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
