/** For each kind in a union, the function that puts it into words. The compiler refuses a table that lacks one. */
export type Wording<Data extends { kind: string }, Words = string> = {
  [Kind in Data['kind']]: (data: Data & { kind: Kind }) => Words;
};

export function inWords<Data extends { kind: string }, Words>(wording: Wording<Data, Words>, data: Data): Words {
  return wording[data.kind as Data['kind']](data);
}
