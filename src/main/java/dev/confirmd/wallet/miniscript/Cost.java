package dev.confirmd.wallet.miniscript;

/**
 * The most that any of some ways through a script can cost.
 *
 * @param possible false if there is no such way
 * @param multisigKeys the keys of the multisigs that are run, which count as operations
 * @param shrink how much shorter the stack is afterwards
 * @param peak how much longer than at the end the stack can be on the way
 */
record Cost(boolean possible, int multisigKeys, int shrink, int peak) {
  static final Cost IMPOSSIBLE = new Cost(false, 0, 0, 0);
  static final Cost NOTHING = new Cost(true, 0, 0, 0);
  static final Cost PUSH = new Cost(true, 0, -1, 0);
  static final Cost POP = new Cost(true, 0, 1, 1);

  Cost then(Cost... later) {
    Cost sum = this;
    for (Cost next : later) {
      if (!sum.possible || !next.possible) {
        return IMPOSSIBLE;
      }
      sum =
          new Cost(
              true,
              sum.multisigKeys + next.multisigKeys,
              sum.shrink + next.shrink,
              Math.max(sum.peak + next.shrink, next.peak));
    }
    return sum;
  }

  Cost or(Cost other) {
    if (!possible || !other.possible) {
      return possible ? this : other;
    }
    return new Cost(
        true,
        Math.max(multisigKeys, other.multisigKeys),
        Math.max(shrink, other.shrink),
        Math.max(peak, other.peak));
  }
}
