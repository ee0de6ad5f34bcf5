// Loaded before a CDK app. Node can deadlock as it shuts down, above all after an uncaught error (nodejs/node#54918).
// So the app says how it fared on descriptor 3, and is killed in place of shutting down.
import { writeSync } from 'node:fs';

function end(outcome) {
  writeSync(3, outcome);
  process.kill(process.pid, 'SIGKILL');
}

process.on('uncaughtException', (error) => end(error.message));
process.on('exit', (status) => end(`status ${status}`));
