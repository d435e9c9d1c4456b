package dev.confirmd;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaPackage;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Keeps the code to the layout in docs/project/architecture.md. */
class ArchitectureTest {
  private static final JavaClasses CODE =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.confirmd");

  /** The groups, from the top layer down. */
  private static final List<List<String>> LAYERS =
      List.of(
          List.of("app"),
          List.of("web"),
          List.of("engine"),
          List.of("node", "outbound"),
          List.of("store"),
          List.of("ledger"),
          List.of("wallet"),
          List.of("bitcoin", "text"),
          List.of("risk"));

  private static String[] packages(String... names) {
    return Stream.of(names).map(name -> "dev.confirmd." + name + "..").toArray(String[]::new);
  }

  private static void onlyThese(String[] users, String... used) {
    noClasses()
        .that()
        .resideOutsideOfPackages(users)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(used)
        .check(CODE);
  }

  @Test
  void aGroupUsesOnlyTheLayersBelowIt() {
    List<String> above = new ArrayList<>();
    for (List<String> layer : LAYERS) {
      // Nothing is below the last layer, so any class may use it.
      for (String group : layer.equals(LAYERS.get(LAYERS.size() - 1)) ? List.<String>of() : layer) {
        onlyThese(
            packages(Stream.concat(above.stream(), Stream.of(group)).toArray(String[]::new)),
            packages(group));
      }
      above.addAll(layer);
    }
    assertThat(CODE.getPackage("dev.confirmd").getSubpackages())
        .extracting(JavaPackage::getRelativeName)
        .hasSameElementsAs(above);
  }

  @Test
  void thePackagesHaveNoCycles() {
    slices().matching("dev.confirmd.(**)").should().beFreeOfCycles().check(CODE);
  }

  @ParameterizedTest
  @ValueSource(strings = {"web.btcpay", "web.checkout"})
  void onlyTheWiringKnowsOfAnOptionalWayIn(String name) {
    onlyThese(packages("app", name), packages(name));
  }

  @Test
  void theRulesDoNotDependOnTheParsersOfWalletFiles() {
    onlyThese(packages("app", "engine.commands", "wallet"), packages("wallet.formats"));
    noClasses()
        .that()
        .resideInAnyPackage(packages("ledger.payment"))
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(packages("wallet", "ledger.watch"))
        .check(CODE);
  }

  @Test
  void theRulesHaveNoIoThreadsOrClock() {
    noClasses()
        .that()
        .resideInAnyPackage(packages("ledger", "risk"))
        .should()
        .dependOnClassesThat()
        .haveNameMatching(
            "java\\.(net|nio\\.file|util\\.concurrent)\\..*|java\\.lang\\.Thread|java\\.time\\.(Clock|InstantSource)|org\\.slf4j\\..*")
        .orShould()
        .accessTargetWhere(
            DescribedPredicate.describe(
                "System is used, other than to copy an array",
                access ->
                    access.getTargetOwner().isEquivalentTo(System.class)
                        && !access.getName().equals("arraycopy")))
        .orShould()
        .callMethod(Instant.class, "now")
        .check(CODE);
  }

  @Test
  void eachKindOfInputAndOutputHasOneHome() {
    onlyThese(
        packages("store"),
        "java.sql..",
        "javax.sql..",
        "org.postgresql..",
        "org.sqlite..",
        "org.flywaydb..");
    onlyThese(packages("web.api", "web.http"), "org.eclipse.jetty..");
    noClasses()
        .that()
        .resideOutsideOfPackages(packages("node.p2p"))
        .should()
        .dependOnClassesThat()
        .haveNameMatching("org\\.bitcoinj\\.(net\\..*|core\\.Peer.*)")
        .check(CODE);
  }

  @Test
  void noClassUsesALibrarysInternals() {
    noClasses().should().dependOnClassesThat().resideInAnyPackage("..internal..").check(CODE);
  }

  @Test
  void theManualHasARowForEveryPackage() throws IOException {
    assertThat(Files.readString(Path.of("docs/project/architecture.md")))
        .contains(
            CODE.getPackage("dev.confirmd").getSubpackagesInTree().stream()
                .filter(each -> each.getClasses().size() > 1)
                .map(
                    each ->
                        "| `"
                            + each.getName().substring("dev.confirmd.".length()).replace('.', '/')
                            + "` |")
                .toList());
  }
}
