package dev.confirmd.risk;

import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class PropertiesTest {
  record Point(Model model, int z, double q, double t) {
    double risk() {
      return model.risk(z, q, t);
    }
  }

  @Provide
  Arbitrary<Point> points() {
    return Combinators.combine(
            Arbitraries.of(Model.class),
            Arbitraries.integers().between(1, 2000),
            Arbitraries.doubles().between(0.001, 0.49).ofScale(4),
            Arbitraries.doubles().between(0.01, 8).ofScale(3))
        .as((model, z, q, pace) -> new Point(model, z, q, pace * z * 600));
  }

  /** Strictly, except where a double has run out of digits at either end. */
  private static void assertBelow(double lower, double higher) {
    if (higher > 1e-300 && lower < 1 - 1e-9) {
      assertThat(lower).isLessThan(higher);
    } else {
      assertThat(lower).isLessThanOrEqualTo(higher * (1 + 1e-11) + 1e-300);
    }
  }

  @Property(seed = "1")
  void riskFallsWithConfirmations(@ForAll("points") Point at) {
    assertBelow(at.model().risk(at.z() + 1, at.q(), at.t()), at.risk());
    assertBelow(TimeFree.risk(at.z() + 1, at.q()), TimeFree.risk(at.z(), at.q()));
  }

  @Property(seed = "2")
  void riskRisesWithTheAttackersShare(@ForAll("points") Point at) {
    assertBelow(at.risk(), at.model().risk(at.z(), at.q() + 0.001, at.t()));
    assertBelow(TimeFree.risk(at.z(), at.q()), TimeFree.risk(at.z(), at.q() + 0.001));
  }

  @Property(seed = "3")
  void riskRisesWithTime(@ForAll("points") Point at) {
    assertBelow(at.risk(), at.model().risk(at.z(), at.q(), at.t() + 1));
  }

  @Property(seed = "4")
  void aHeadStartAddsRisk(@ForAll("points") Point at) {
    assertBelow(
        Model.RACE.risk(at.z(), at.q(), at.t()), Model.PREMINING.risk(at.z(), at.q(), at.t()));
  }
}
