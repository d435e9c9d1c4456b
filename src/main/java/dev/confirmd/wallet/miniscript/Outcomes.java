package dev.confirmd.wallet.miniscript;

import static dev.confirmd.wallet.miniscript.Cost.IMPOSSIBLE;
import static dev.confirmd.wallet.miniscript.Cost.NOTHING;
import static dev.confirmd.wallet.miniscript.Cost.POP;
import static dev.confirmd.wallet.miniscript.Cost.PUSH;

import com.google.common.collect.Iterables;
import java.util.Arrays;
import java.util.List;

/** The cost of satisfying a fragment, and of dissatisfying it non-malleably. */
record Outcomes(Cost yes, Cost no) {
  private static final Outcomes NONE = new Outcomes(IMPOSSIBLE, IMPOSSIBLE);

  static Outcomes of(Node node, List<Outcomes> parts) {
    Outcomes x = Iterables.get(parts, 0, NONE);
    Outcomes y = Iterables.get(parts, 1, NONE);
    Outcomes z = Iterables.get(parts, 2, NONE);
    int keys = node.keys().size();
    return switch (node.fragment()) {
      case FALSE -> new Outcomes(IMPOSSIBLE, PUSH);
      case TRUE, OLDER, AFTER -> new Outcomes(PUSH, IMPOSSIBLE);
      case PK_K -> eitherWay(PUSH);
      case PK_H -> eitherWay(PUSH.then(PUSH, POP, POP));
      case SHA256, HASH256, RIPEMD160, HASH160 ->
          new Outcomes(PUSH.then(PUSH, POP, POP, PUSH, POP), IMPOSSIBLE);
      case MULTI -> eitherWay(new Cost(true, keys, node.number(), node.number() + keys + 2));
      case MULTI_A -> eitherWay(new Cost(true, 0, keys - 1, keys));
      case AND_V -> new Outcomes(x.yes.then(y.yes), IMPOSSIBLE);
      case AND_B -> new Outcomes(x.yes.then(y.yes, POP), x.no.then(y.no, POP));
      case OR_B ->
          new Outcomes(x.yes.then(y.no).or(x.no.then(y.yes)).then(POP), x.no.then(y.no, POP));
      case OR_C -> new Outcomes(x.yes.then(POP).or(x.no.then(POP, y.yes)), IMPOSSIBLE);
      case OR_D ->
          new Outcomes(x.yes.then(PUSH, POP).or(x.no.then(POP, y.yes)), x.no.then(POP, y.no));
      case OR_I -> new Outcomes(POP.then(x.yes.or(y.yes)), POP.then(x.no.or(y.no)));
      case ANDOR ->
          new Outcomes(x.yes.then(POP, y.yes).or(x.no.then(POP, z.yes)), x.no.then(POP, z.no));
      case THRESH -> ofThreshold(node.number(), parts);
      case WRAP_A, WRAP_S, WRAP_N -> x;
      case WRAP_C -> new Outcomes(x.yes.then(POP), x.no.then(POP));
      case WRAP_D, WRAP_J -> new Outcomes(PUSH.then(POP, x.yes), PUSH.then(POP));
      case WRAP_V -> new Outcomes(x.yes.then(POP), IMPOSSIBLE);
    };
  }

  private static Outcomes eitherWay(Cost cost) {
    return new Outcomes(cost, cost);
  }

  private static Outcomes ofThreshold(int needed, List<Outcomes> parts) {
    // Indexed by the number of parts so far that are satisfied.
    Cost[] costs = new Cost[needed + 1];
    Arrays.fill(costs, IMPOSSIBLE);
    costs[0] = NOTHING;
    Cost addition = NOTHING;
    for (Outcomes part : parts) {
      for (int count = needed; count >= 0; count--) {
        Cost ifTrue = count == 0 ? IMPOSSIBLE : costs[count - 1].then(part.yes);
        costs[count] = ifTrue.or(costs[count].then(part.no)).then(addition);
      }
      addition = POP;
    }
    return new Outcomes(costs[needed].then(PUSH, POP), costs[0].then(PUSH, POP));
  }
}
