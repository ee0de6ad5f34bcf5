import { constants } from 'node:os';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

type StopSignal = (typeof STOP_SIGNALS)[number];

/** A command was stopped by a signal. It ends with the status that a shell gives for that. */
export class Interrupted extends Error {
  readonly exitCode: number;

  constructor(signal: StopSignal) {
    super(`It was interrupted by ${signal === 'SIGINT' ? 'Ctrl-C' : signal}.`);
    this.exitCode = 128 + constants.signals[signal];
  }
}

/** The first signal stops the work in good order. A second finds no handler, and ends the process at once. */
export function stopOnSignals(): AbortSignal {
  const controller = new AbortController();
  const stop = (signal: StopSignal): void => {
    for (const each of STOP_SIGNALS) process.off(each, stop);
    controller.abort(new Interrupted(signal));
  };
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  return controller.signal;
}
