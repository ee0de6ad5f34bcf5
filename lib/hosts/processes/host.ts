// Users' programs and modules, each in processes of its own, so that none can hang the run or bring it down.

import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../errors.ts';
import type { FolderSpec } from '../../models/adapters/folder.ts';
import { backoffSeconds } from '../../models/adapters/retrying.ts';
import { hiderOf } from '../../models/adapters/variables.ts';
import type { ModelHost, Program, Watch } from '../../models/host.ts';
import { localPath } from '../file-paths.ts';
import { Children, type Launch } from './children.ts';
import { KeptProcess, ProcessPool, type StartProcess } from './kept-process.ts';
import { runOnce } from './one-call.ts';

/** Where the code is. */
export interface CodePlace {
  /** In which programs run, and from which a model's `cwd` is reached. */
  folder?: string;
  /** The path of the built module-process.ts. */
  moduleProcess: string;
  /** Whether what a module prints is dropped, and not passed on to standard error. */
  isQuiet?: boolean;
  /** It throws if the module no longer has that hash. Where its file can be edited, `look` throws if it has been since. */
  openModule(path: string, sha256: string): Promise<{ file: string; look?: Watch['look'] }>;
}

export interface ProcessHost extends Pick<ModelHost, 'runProgram' | 'keepProgram' | 'keepModule' | 'withFolder'> {
  /** Ends every process, and with them the calls that are under way. */
  close(): Promise<void>;
}

/** A module gets this long to load, or the time of a valuation if that is more. */
const LOADING_SECONDS = 60;

/** This process's Node flags, such as a loader or a memory limit, without those that run other code or open a port. */
function nodeFlags(): string[] {
  const takesValue = /^(-e|-p|-pe|--eval|--print|--input-type)$/;
  const own = /^--(eval|print|input-type|inspect|test|watch)/;
  const flags = process.execArgv;
  return flags.filter((flag, at) => !own.test(flag) && !takesValue.test(flag) && !takesValue.test(flags[at - 1] ?? ''));
}

export function processHost(place: CodePlace): ProcessHost {
  const children = new Children();
  const pools: ProcessPool[] = [];
  const poolOf = (start: StartProcess): ProcessPool => pools[pools.push(new ProcessPool(start)) - 1];

  const placeOf = ({ cwd = '.', env = {} }: FolderSpec): Pick<Launch, 'cwd' | 'env'> => ({
    cwd: localPath(cwd, place.folder ?? '.'),
    env: Object.fromEntries(Object.entries(env).map(([name, value]) => [name, String(value)])),
  });

  function launchOf(program: Program): Launch {
    const { cwd, env } = placeOf(program);
    // Python would otherwise hold back what it prints to a pipe.
    return { argv: program.argv, cwd, env: { PYTHONUNBUFFERED: '1', ...env } };
  }

  return {
    runProgram: async (program, call) => runOnce(children, launchOf(program), call),
    keepProgram(program) {
      const pool = poolOf(async () => new KeptProcess(children, launchOf(program)));
      return (...call) => pool.ask(...call);
    },
    withFolder: (use) => children.withFolder(use),
    async keepModule(module) {
      const { path, sha256, columns, carry, today, economy, retries, timeoutSeconds } = module;
      const { cwd, env } = placeOf(module);
      // A module that names no place of its own runs where Tailbound was started.
      const own = { cwd: (module.cwd ?? module.files) === undefined ? undefined : cwd, env };
      const argv = [process.execPath, ...nodeFlags(), place.moduleProcess];
      const start: StartProcess = async () => {
        const { file, look } = await place.openModule(path, sha256);
        const load = { path, file, columns, carry, today, economy };
        const kept = new KeptProcess(children, { argv, ...own, sidePipe: true, isQuiet: place.isQuiet });
        const { replies, failure } = await kept.ask([{ load }], Math.max(LOADING_SECONDS, timeoutSeconds));
        await look?.().catch(async (error: unknown) => {
          await kept.dismiss();
          throw error;
        });
        const { refusal, mayPass } = replies[0] ?? { refusal: `it cannot be loaded: ${failure}`, mayPass: true };
        if (refusal === undefined) return kept;
        await kept.dismiss();
        const cause = hiderOf(env)?.(String(refusal)) ?? String(refusal);
        if (mayPass) return cause;
        throw new InputError(`${path}: ${cause}`);
      };
      let first = await start();
      for (let failures = 1; typeof first === 'string'; failures++) {
        if (failures > retries) throw new InputError(`${path}: ${first}`);
        await sleep(1000 * backoffSeconds(failures), undefined, { signal: children.signal });
        first = await start();
      }
      const pool = poolOf(start);
      pool.add(first);
      return (...call) => pool.ask(...call);
    },
    async close() {
      await Promise.all(pools.map((pool) => pool.dismissIdle()));
      await children.close();
    },
  };
}
