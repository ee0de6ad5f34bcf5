import { generatePaths, type PathBlock, type PathPlan, tableLength } from '../economy/inner-paths.ts';
import { KERNEL_BASE64 } from './kernel.generated.ts';
import type { PresentValues, Projection } from './projection.ts';

/** Where paths are kept and projected. */
export interface Engine {
  /** The block stays valid until the next call. */
  generate(plan: PathPlan, firstPair: number, pairs: number): PathBlock;
  project(projection: Projection, block: PathBlock, into: PresentValues): void;
}

interface KernelExports {
  memory: WebAssembly.Memory;
  firstFree(): number;
  scratchBytes(): number;
  project(pairs: number): void;
}

const PAGE_BYTES = 65_536;
const RESULTS = ['liabilities', 'shareholders'] as const;

/** The WebAssembly SIMD projection. It generates paths straight into its own memory, so none are copied. */
export function kernelEngine(): Engine {
  const instance = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(KERNEL_BASE64, 'base64')));
  const { memory, firstFree, scratchBytes, project } = instance.exports as unknown as KernelExports;
  const globals = instance.exports as Record<string, WebAssembly.Global>;
  const set = (values: Record<string, number>): void => {
    for (const name in values) globals[name].value = values[name];
  };
  const addresses = new Map<string, number>();
  const write = (values: object): void => {
    const doubles = new Float64Array(memory.buffer);
    for (const [name, value] of Object.entries(values)) {
      if (!addresses.has(name)) addresses.set(name, globals[name].value);
      doubles[(addresses.get(name) as number) / 8] = value;
    }
  };
  const reserve = (bytes: number): void => {
    const missing = bytes - memory.buffer.byteLength;
    if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
  };
  const aligned = (address: number): number => Math.ceil(address / 64) * 64;
  // The path table comes first, so that it stays in place while the other arrays change.
  const tableAddress = aligned(firstFree());
  let tableEntries = 0;
  const table = (): Float64Array => new Float64Array(memory.buffer, tableAddress, tableEntries);

  return {
    generate(plan, firstPair, pairs) {
      tableEntries = tableLength(plan, pairs);
      reserve(tableAddress + 8 * tableEntries);
      // Growing the memory detaches every view of it, so the block asks for a new one each time.
      return Object.defineProperty(generatePaths(plan, firstPair, pairs, table()), 'table', { get: table });
    },
    project({ fund, rules, schedule, levels }, block, into) {
      const { nominals, coupons, reserves, policies } = fund;
      write(rules);
      write({
        openingEquity: fund.equity,
        openingEquityBook: fund.equityBook,
        openingProperty: fund.property,
        openingPropertyBook: fund.propertyBook,
        openingCash: fund.cash,
        openingSmoothing: fund.smoothingReserve,
      });
      set({ table: tableAddress, years: block.years, maturities: block.maturities, modelPoints: reserves.length });
      const arrays = Object.entries({ levels, nominals, coupons, reserves, policies, ...schedule });
      let free = aligned(tableAddress + 8 * tableEntries);
      const allocate = (name: string, bytes: number): number => {
        const address = free;
        globals[name].value = address;
        free = aligned(free + bytes);
        return address;
      };
      const places = arrays.map(([name, array]) => allocate(name, array.byteLength));
      const results = RESULTS.map((name) => allocate(name, 16 * block.pairs));
      allocate('scratch', scratchBytes());
      reserve(free);
      const { buffer } = memory;
      arrays.forEach(([, array], at) => {
        new (array instanceof Int32Array ? Int32Array : Float64Array)(buffer, places[at]).set(array);
      });

      project(block.pairs);
      RESULTS.forEach((name, at) => {
        into[name].set(new Float64Array(buffer, results[at], 2 * block.pairs), 2 * block.firstPair);
      });
    },
  };
}
