import { flushCompileCache } from 'node:module';
import { afterAll, beforeAll } from 'vitest';

// Node writes its compile cache as it exits, and vitest kills its workers. Each would strip the types of lib/ again.
beforeAll(() => flushCompileCache());
afterAll(() => flushCompileCache());
