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
  scratchBytes(): number;
  project(pairs: number): void;
}

const PAGE_BYTES = 65_536;
/** The path table comes first in memory, so that it stays in place while the other arrays change. */
const TABLE_ADDRESS = 1024;

/** The WebAssembly SIMD projection. It generates paths straight into its own memory, so none are copied. */
export function kernelEngine(): Engine {
  const instance = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(KERNEL_BASE64, 'base64')));
  const { memory, scratchBytes, project } = instance.exports as unknown as KernelExports;
  const set = (values: object): void => {
    for (const [name, value] of Object.entries(values)) (instance.exports[name] as WebAssembly.Global).value = value;
  };
  const reserve = (bytes: number): void => {
    const missing = bytes - memory.buffer.byteLength;
    if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
  };
  const aligned = (address: number): number => Math.ceil(address / 64) * 64;
  let tableEntries = 0;
  const table = (): Float64Array => new Float64Array(memory.buffer, TABLE_ADDRESS, tableEntries);

  return {
    generate(plan, firstPair, pairs) {
      tableEntries = tableLength(plan, pairs);
      reserve(TABLE_ADDRESS + 8 * tableEntries);
      // Growing the memory detaches every view of it, so the block asks for a new one each time.
      return Object.defineProperty(generatePaths(plan, firstPair, pairs, table()), 'table', { get: table });
    },
    project({ fund, rules, schedule, levels }, block, into) {
      const { nominals, coupons, reserves, policies } = fund;
      set(rules);
      set({
        openingEquity: fund.equity,
        openingEquityBook: fund.equityBook,
        openingProperty: fund.property,
        openingPropertyBook: fund.propertyBook,
        openingCash: fund.cash,
        openingSmoothing: fund.smoothingReserve,
        years: block.years,
        maturities: block.maturities,
        modelPoints: reserves.length,
      });
      let free = aligned(TABLE_ADDRESS + 8 * tableEntries);
      const allocate = (bytes: number): number => {
        const address = free;
        free = aligned(free + bytes);
        reserve(free);
        return address;
      };
      for (const [name, array] of Object.entries({ levels, nominals, coupons, reserves, policies, ...schedule })) {
        const address = allocate(array.byteLength);
        new Uint8Array(memory.buffer).set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), address);
        set({ [name]: address });
      }
      const results = { liabilities: allocate(16 * block.pairs), shareholders: allocate(16 * block.pairs) };
      set({ ...results, table: TABLE_ADDRESS, scratch: allocate(scratchBytes()) });
      project(block.pairs);
      for (const name of ['liabilities', 'shareholders'] as const) {
        into[name].set(new Float64Array(memory.buffer, results[name], 2 * block.pairs), 2 * block.firstPair);
      }
    },
  };
}
