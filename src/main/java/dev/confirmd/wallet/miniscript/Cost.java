package dev.confirmd.wallet.miniscript;

/**
 * The worst-case cost over a set of execution paths through a script.
 *
 * @param possible false if there is no such path
 * @param multisigKeys the keys of the executed multisigs, which count as operations
 * @param shrink how much shorter the stack is afterwards
 * @param peak how far the stack can exceed its final size during execution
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
