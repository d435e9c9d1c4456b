package dev.confirmd;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.google.common.base.Splitter;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Keeps the code to the layout in docs/architecture.md. */
class ArchitectureTest {
  private static final JavaClasses CODE =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.confirmd");

  @ParameterizedTest(name = "{0} uses only: {1}")
  @CsvSource({
    "risk, ''",
    "text, risk",
    "bitcoin, ''",
    "arrivals, risk text",
    "watch, bitcoin text",
    "chain, bitcoin",
    "regtest, bitcoin",
    "payment, bitcoin chain risk watch",
    "invoice, bitcoin payment text watch",
    "status, bitcoin chain payment",
    "node, bitcoin chain status text",
    "store, bitcoin chain invoice payment risk text watch",
    "webhook, payment status store text",
    "metrics, bitcoin chain payment status store text",
    "http, bitcoin chain invoice metrics payment risk status store text watch webhook",
    "config, bitcoin http payment risk store text watch webhook",
    "daemon, bitcoin chain config http invoice metrics node payment risk status store text watch webhook",
    "demo, bitcoin chain config daemon http payment regtest risk status store text watch webhook"
  })
  void aPackageUsesOnlyThoseThatItMay(String name, String allowed) {
    String[] packages =
        Splitter.on(' ').omitEmptyStrings().splitToList(name + " " + allowed).stream()
            .map(each -> "dev.confirmd." + each)
            .toArray(String[]::new);
    classes()
        .that()
        .resideInAPackage("dev.confirmd." + name)
        .should()
        .onlyDependOnClassesThat(
            JavaClass.Predicates.resideInAnyPackage(packages)
                .or(JavaClass.Predicates.resideOutsideOfPackage("dev.confirmd..")))
        .check(CODE);
  }

  @Test
  void thePackagesHaveNoCycles() {
    slices().matching("dev.confirmd.(*)..").should().beFreeOfCycles().check(CODE);
  }

  @Test
  void theStateMachinesHaveNoIoThreadsOrClock() {
    noClasses()
        .that()
        .resideInAnyPackage("dev.confirmd.payment", "dev.confirmd.invoice", "dev.confirmd.risk")
        .should()
        .dependOnClassesThat()
        .haveNameMatching(
            "java\\.(net|nio\\.file|sql|util\\.concurrent)\\..*|java\\.lang\\.(Thread|System)|java\\.time\\.(Clock|InstantSource)|org\\.slf4j\\..*")
        .orShould()
        .callMethod(Instant.class, "now")
        .check(CODE);
  }

  @Test
  void onlyNodeTouchesBitcoinjsNetworkingAndOnlyStoreTouchesSql() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.confirmd.node")
        .should()
        .dependOnClassesThat()
        .haveNameMatching("org\\.bitcoinj\\.(net\\..*|core\\.Peer.*)")
        .check(CODE);
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.confirmd.store")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("javax.sql..", "org.postgresql..", "org.sqlite..", "org.flywaydb..")
        .check(CODE);
  }
}
