/** A bound on how long one reason may keep a node awake, so that no fault of others can drain it. */

export interface Budget {
  /** Takes a round from it, if there is one. Running out is a fault, logged once until it has recovered. */
  spend(): boolean;
  earn(rounds: number): void;
}

export function createBudget(mostRounds: number, onSpent: () => void): Budget {
  let leftRounds = mostRounds;
  let told = false;
  return {
    spend() {
      if (leftRounds >= 1) {
        leftRounds--;
        return true;
      }
      if (!told) onSpent();
      told = true;
      return false;
    },
    earn(rounds) {
      leftRounds = Math.min(leftRounds + rounds, mostRounds);
      if (leftRounds === mostRounds) told = false;
    },
  };
}
