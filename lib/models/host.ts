// What a model needs from the place where it runs.

export interface Ran {
  /** Why it did not succeed, such as `exited with status 1`. */
  ended?: string;
  timedOut: boolean;
  stdout: Uint8Array;
  /** The end of it. */
  stderr: string;
}

/** Runs a program to its end or its time limit. It throws only if the program cannot be started. */
export type RunProgram = (argv: readonly string[], stdin: string, seconds: number) => Promise<Ran>;

/** A synchronous call. It throws if the function could not be called; `failed` means that it ran and did not succeed. */
export type InvokeLambda = (arn: string, payload: string) => Promise<{ failed: boolean; payload: string }>;

/**
 * What only the place where a model runs can provide. Each refuses code whose hash is not the one that the run began
 * with.
 */
export interface ModelHost {
  importModule(path: string, sha256: string): Promise<unknown>;
  programRunner(scripts: Record<string, string>): RunProgram;
  invokeLambda: InvokeLambda;
}

/** The code that a stack was deployed with, which is all the code that it runs. */
export interface DeployedCode {
  lambdas: readonly string[];
  /** The SHA-256 of each bundled module, by name. */
  bundled: Record<string, string>;
}
