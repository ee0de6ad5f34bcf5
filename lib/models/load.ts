import { InputError } from '../errors.ts';
import { commandModel, type RunProgram } from './adapters/command.ts';
import { type InvokeLambda, lambdaModel } from './adapters/lambda.ts';
import { moduleModel } from './adapters/module.ts';
import { proxyModel } from './adapters/proxy.ts';
import { ANNUITIES_VERSION } from './annuities/prepare.ts';
import { consolidatedModel } from './consolidated.ts';
import type { Job, Model, Valued } from './model.ts';
import type { PreparedModel } from './prepare.ts';
import { SAVINGS_VERSION } from './savings/prepare.ts';

/** What only the place where a model runs can provide. Each refuses code whose hash is not the one that the run began with. */
export interface ModelHost {
  importModule(path: string, sha256: string): Promise<unknown>;
  programRunner(scripts: Record<string, string>): RunProgram;
  invokeLambda: InvokeLambda;
}

function builtinModel(
  { kind, version }: { kind: string; version: string },
  current: string,
  value: (job: Job) => Valued,
): Model {
  if (version !== current) {
    throw new InputError(
      `This run began on version ${version} of the ${kind} model, and this is version ${current}. Their values cannot be ` +
        'mixed: start a new run.',
    );
  }
  return function* (jobs) {
    for (const job of jobs) {
      const valued = value(job);
      yield [Number.isFinite(valued.value) ? valued : { failure: 'the projection overflowed' }];
    }
  };
}

/** `columns` are the names of the numbers in a job's point. */
export async function loadModel(model: PreparedModel, columns: readonly string[], host: ModelHost): Promise<Model> {
  switch (model.kind) {
    case 'savings':
      return builtinModel(model, SAVINGS_VERSION, (await import('./savings/valuation.ts')).savingsValuer(model.data));
    case 'annuities':
      return builtinModel(
        model,
        ANNUITIES_VERSION,
        (await import('./annuities/valuation.ts')).annuitiesValuer(model.data),
      );
    case 'module':
      return moduleModel(model.path, await host.importModule(model.path, model.sha256), columns);
    case 'command':
      return commandModel(model.spec, columns, host.programRunner(model.scripts));
    case 'lambda':
      return lambdaModel(model.spec, columns, host.invokeLambda);
    case 'proxy':
      return proxyModel(model.path, model.proxy, model.positions);
    case 'table':
      return (jobs) => [jobs.map(({ supplied }) => ({ value: (supplied as number[])[model.position] }))];
    case 'list':
      return consolidatedModel(
        model.names,
        await Promise.all(model.parts.map((part) => loadModel(part, columns, host))),
        model.lot,
      );
  }
}
