// What a run could not see.

import type { SearchedFigures } from '../../methods/targeted/answers.ts';
import { percent } from '../../wording.ts';

export function unseenSentence({ unseen }: Pick<SearchedFigures, 'unseen'>, screened: boolean): string {
  const loss = screened
    ? 'A screen sees only what its own model has. A sudden loss that it lacks, such as one on rare paths,'
    : 'A sudden loss';
  return (
    `${loss} could still hide where nothing was valued: in at most ${percent(unseen.jointStress, 2)} of the ` +
    `scenarios if it holds everywhere beyond thresholds of one or two factors, ${percent(unseen.band, 2)} if it holds in a ` +
    `range of one factor, and about ${percent(unseen.anyRegion, 2)} if it is a pocket.`
  );
}
