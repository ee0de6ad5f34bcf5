/** CommonJS dependencies call `require`, which an ES module has to make for itself. */
export const REQUIRE =
  "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);";
