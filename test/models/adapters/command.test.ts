import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { exampleRun } from '../../support/example-runs.ts';
import {
  failedCallsOf,
  isRunning,
  linesOf,
  persistentProgram,
  program,
  resultOf,
  withModel,
} from '../../support/own-model.ts';
import { example, folderWith, linear, tailbound } from '../../support/study.ts';

const fifthWorst = ({ rows }) => rows.map(linear).sort((a, b) => a - b)[4];
const hasR = spawnSync('Rscript', ['-e', 'library(jsonlite)'], { timeout: 60_000 }).status === 0;

describe('a command', () => {
  test.each([
    ['bare numbers', 'console.log(rows.map(value).join("\\n"))'],
    [
      "R's write.csv",
      'console.log(\'"","value","standardError"\\r\\n\' + rows.map((row, i) => \'"\' + (i + 1) + \'",\' + value(row) + ",2").join("\\r\\n"))',
    ],
    [
      'ids, and its arguments untouched by a shell',
      'if (process.argv[2] === "$HOME; echo") console.log("id;Own funds\\n" + rows.map((row) => row[0] + ";" + String(value(row)).replace(".", ",")).join("\\n"))',
    ],
    [
      'a banner and a footer',
      'console.log(["Engine 4.2, licensed to ACME", "-----", ...rows.map(value), "Done in 3 s"].join("\\n"))',
    ],
    [
      'a log among the rows of a table',
      'console.log("Loaded,3,tables\\n2026\\nid,value\\n" + rows.map((row) => "valuing " + row[0] + ", 0.5 s\\n" + [row[0], value(row)]).join("\\n") + "\\n42")',
    ],
  ])('may print %s', async (_, body) => {
    const study = program(body, { batchSize: 1000 }, { ownFunds0: 1, method: 'exhaustive' });
    expect((await resultOf(study, { workers: 1 })).quantile).toBe(fifthWorst(study));
  });

  test.each([
    [
      'if (rows.some(([id]) => id === "S77")) { console.error("no curve"); process.exit(3); } console.log(rows.map(value).join("\\n"))',
      /scenario "S77".*exited with status 3. Its standard error ends:\nno curve/s,
    ],
    ['console.log(rows.map((row) => (row[0] === "S77" ? "NaN" : 1)).join("\\n"))', /scenario "S77".*returned NaN/],
    ['console.log("1\\n" + rows.map(value).join("\\n"))', /printed 2 values for 1 row. Its output is:\n1\n\d+/],
    ['console.log("id,value\\n" + rows.map((row) => "other,1").join("\\n"))', /printed the id "other" in the place of/],
    ['', /it printed nothing/],
    [
      'console.log(rows.map((row) => (row[0] === "S77" ? "ERROR: no solution, code:\\n3" : 1)).join("\\n"))',
      /"S77".*an error in place of a value/,
    ],
    ['console.log("No licence"); process.exit(1)', /exited with status 1. Its standard output ends:\nNo licence/],
    ['console.log("id,value\\n" + rows.map((row) => [row[0], 1]).join("\\n") + "\\nTotal,5")', /2 values for 1 row/],
  ])('that fails is traced to its scenario (%#)', async (body, message) => {
    await expect(resultOf(program(body), { method: 'exhaustive', workers: 1 })).rejects.toThrow(message);
  });

  test('may read and write files, and print what it likes', async () => {
    const script = `import fs from 'node:fs';
      const rows = fs.readFileSync(process.argv[2], 'utf8').trim().split('\\n').slice(1).map((line) => line.split(','));
      console.log(1, process.argv[4] === 'f"{output}"' ? '\\n2' : process.exit(1));
      fs.writeFileSync(process.argv[3].slice(6), rows.map(([, a, b]) => 1000 + 100 * a + 150 * b).join('\\n'));`;
    const command = [process.execPath, 'files.mjs', '{input}', '--out={output}', 'f"{output}"'];
    const study = withModel({ command, batchSize: 1000 }, { 'files.mjs': script }, { method: 'exhaustive' });
    expect((await resultOf(study)).quantile).toBe(fifthWorst(study));
    const silent = withModel({ command: [process.execPath, '-p', '"Sorry"', '{output}'], retries: 0 });
    await expect(resultOf(silent)).rejects.toThrow(/wrote nothing to its \{output\} file.*Sorry/s);
  });

  test.each([
    ['certified', 1],
    ['exhaustive', 1],
    ['exhaustive', 2],
  ])('that is slow to start is started at most twice a round for each worker (%s, %d)', async (method, workers) => {
    const script = 'echo 1 >> starts; sleep 1.5; awk -F, \'NR > 1 { printf "%.17g\\n", 1000 + 100 * $2 + 150 * $3 }\'';
    const study = withModel({ command: ['sh', '-c', script] });
    const { rounds, quantile } = await resultOf(study, { method, workers });
    expect(quantile).toBe(fifthWorst(study));
    expect(linesOf(study, 'starts').length).toBeLessThanOrEqual(workers * (rounds + 1));
  });

  test('that hangs once in a large batch does not get the time of all its rows', async () => {
    const hangOnce =
      'if (rows.some(([id]) => id === "S600") && !fs.existsSync("hung")) { fs.writeFileSync("hung", ""); await new Promise(() => setInterval(() => {}, 1000)); }';
    const study = program(
      `${hangOnce} console.log(rows.map(value).join("\\n"))`,
      { batchSize: 500, timeoutSeconds: 2 },
      { method: 'exhaustive' },
    );
    expect((await resultOf(study, { workers: 1 })).quantile).toBe(fifthWorst(study));
    expect(failedCallsOf(study)).toMatchObject([{ cause: expect.stringContaining('it was stopped after') }]);
  });

  test('that leaves a helper behind, with its output, neither hangs on it nor lets it outlive the run', async () => {
    const script = 'sleep 600 & echo $! >> pids; awk -F, "NR > 1 { print \\$2 }"';
    const study = withModel({ command: ['sh', '-c', script], batchSize: 2000 }, {}, { method: 'exhaustive' });
    expect((await resultOf(study)).status).toBe('exhaustive');
    await vi.waitFor(() => expect(linesOf(study, 'pids').filter(isRunning)).toEqual([]), { timeout: 20_000 });
  });

  test('that hangs is stopped, and one that does not exist is bad input', async () => {
    const hanging = program('console.error("waiting"); setInterval(() => {}, 1000)', {
      timeoutSeconds: 2,
      batchSize: undefined,
    });
    await expect(resultOf(hanging, { method: 'exhaustive' })).rejects.toThrow(/stopped after 2.0 s/);
    const { runFile, out } = withModel({ command: ['python3 model.py'] });
    expect(await tailbound(['run', runFile, '--out', out])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('no such program'),
    });
  });

  test('is not left running when the run fails elsewhere', async () => {
    const body = `if (rows[0][0] === 'S1') { fs.writeFileSync('pid', String(process.pid)); setInterval(() => {}, 1000); }
      else setInterval(() => fs.existsSync('pid') && process.exit(1), 20);`;
    const study = program(body, { batchSize: undefined });
    await expect(resultOf(study, { method: 'exhaustive' })).rejects.toThrow('exited with status 1');
    expect(isRunning(linesOf(study, 'pid')[0])).toBe(false);
  });
});

describe('a persistent command', () => {
  test('is started once for each worker, whatever else it prints, and sees its input end', async () => {
    const start =
      'fs.appendFileSync("starts", process.pid + "\\n"); console.log("Engine 4.2\\n17"); process.on("exit", () => fs.appendFileSync("ends", "1\\n"))';
    const study = persistentProgram(
      'console.log(line); console.log(3); reply({ progress: 1 }); console.log(`{"load": 1, "value": 2}`); process.stdout.write("... " + line); reply({ value }); reply({ value: 0 })',
      {},
      start,
    );
    expect(await resultOf(study, { workers: 3 })).toMatchObject({ status: 'verified', quantile: fifthWorst(study) });
    const pids = linesOf(study, 'starts');
    expect(pids.length).toBeLessThanOrEqual(3);
    expect(linesOf(study, 'ends')).toHaveLength(pids.length);
    expect(pids.filter(isRunning)).toEqual([]);
  });

  test.each([
    ['reply({ error: "no curve" })', 'it reported: no curve'],
    ['console.log(JSON.stringify({ call: request.call, value: null }).replace("null", "NaN"))', 'NaN'],
    ['console.log(JSON.stringify({ value }))', 'does not repeat the "call"'],
    ['console.error("no licence"); process.exit(2)', 'exited with status 2. Its standard error ends:\nno licence'],
    ['console.log(value)', 'stopped after 3.0 s, its "timeoutSeconds". Its standard output ends:\n'],
  ])('that fails is traced to its scenario (%#)', async (body, cause) => {
    const study = persistentProgram(`if (request.id === "S77") { ${body} } else reply({ value })`, {
      retries: 0,
      timeoutSeconds: 3,
    });
    const { message } = await resultOf(study, { method: 'exhaustive' }).catch((error) => error);
    expect(message).toContain('failed on scenario "S77"');
    expect(message).toContain(cause);
  });

  test.for(['python', 'r'])('in %s gives the capital of the same function as a module', async (language, { skip }) => {
    skip(language === 'r' && !hasR);
    const { result: asModule } = await exampleRun('module/run.json', 'exhaustive');
    const folder = folderWith({
      'run.json': { extends: example(`command/persistent-${language}.yaml`), screen: false },
    });
    const kept = await resultOf({ runFile: join(folder, 'run.json'), out: folderWith() });
    expect(kept).toMatchObject({ status: 'verified', basis: { ownFunds0: 'model' } });
    expect(kept.scr).toBeCloseTo(asModule.scr, 9);
  });
});
