package dev.confirmd;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaPackage;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Keeps the code to the layout in docs/architecture.md. */
class ArchitectureTest {
  private static final JavaClasses CODE =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.confirmd");

  /** Each package, lowest first, and those that it may use. */
  private static final String ARROWS =
      """
      risk:
      bitcoin:
      event:
      text: risk
      arrivals: risk text
      regtest: bitcoin
      chain: bitcoin
      miniscript: text
      descriptor: bitcoin miniscript text
      wallet: bitcoin descriptor text
      watch: bitcoin descriptor text wallet
      payment: bitcoin chain event risk watch
      invoice: bitcoin descriptor event payment risk text watch
      report: bitcoin chain descriptor event invoice payment risk text
      status: bitcoin chain payment
      store: bitcoin chain descriptor event invoice payment risk text watch
      p2p: bitcoin status text
      node: bitcoin chain p2p status text
      outbound: status text
      price: invoice outbound text
      webhook: event outbound store text
      notice: event outbound store text webhook
      export: bitcoin invoice payment store text
      checkout: bitcoin chain descriptor invoice payment risk status store text
      shop: bitcoin chain descriptor event invoice notice outbound payment price status store text watch webhook
      btcpay: bitcoin checkout descriptor event invoice outbound payment report risk shop status store text watch webhook
      engine: bitcoin chain event invoice node p2p payment report risk shop status store text watch
      metrics: bitcoin chain engine event payment status store text
      http: bitcoin chain descriptor event export invoice metrics outbound payment report risk shop status store text watch
      config: bitcoin btcpay checkout descriptor engine event http invoice notice outbound payment price report risk store text wallet watch webhook
      leader: bitcoin chain config engine shop status store text
      daemon: bitcoin btcpay chain checkout config engine event http leader metrics notice p2p payment price risk shop status store text webhook
      demo: bitcoin chain checkout config daemon descriptor engine event http invoice payment price regtest risk shop status text watch webhook
      cli: arrivals bitcoin btcpay checkout config daemon demo descriptor engine event export http invoice node notice outbound payment price risk status store text wallet watch webhook
      """;

  static Stream<List<String>> arrows() {
    return ARROWS.lines().map(Splitter.onPattern(":? |:").omitEmptyStrings()::splitToList);
  }

  @ParameterizedTest
  @MethodSource("arrows")
  void aPackageUsesOnlyThoseThatItMay(List<String> itselfAndAllowed) {
    String[] packages =
        itselfAndAllowed.stream().map(each -> "dev.confirmd." + each).toArray(String[]::new);
    classes()
        .that()
        .resideInAPackage(packages[0])
        .should()
        .onlyDependOnClassesThat(
            JavaClass.Predicates.resideInAnyPackage(packages)
                .or(JavaClass.Predicates.resideOutsideOfPackage("dev.confirmd..")))
        .check(CODE);
  }

  @Test
  void everyPackageHasItsArrowsAndItsRowInTheManual() throws IOException {
    List<String> packages =
        CODE.getPackage("dev.confirmd").getSubpackages().stream()
            .map(JavaPackage::getRelativeName)
            .toList();
    assertThat(arrows().map(row -> row.get(0))).containsExactlyInAnyOrderElementsOf(packages);
    assertThat(Files.readString(Path.of("docs/architecture.md")))
        .contains(packages.stream().map(name -> "| `" + name + "` |").toList());
  }

  @Test
  void thePackagesHaveNoCycles() {
    slices().matching("dev.confirmd.(*)..").should().beFreeOfCycles().check(CODE);
  }

  @Test
  void theStateMachinesHaveNoIoThreadsOrClock() {
    noClasses()
        .that()
        .resideInAnyPackage(
            "dev.confirmd.chain",
            "dev.confirmd.payment",
            "dev.confirmd.invoice",
            "dev.confirmd.risk")
        .should()
        .dependOnClassesThat()
        .haveNameMatching(
            "java\\.(net|nio\\.file|sql|util\\.concurrent)\\..*|java\\.lang\\.(Thread|System)|java\\.time\\.(Clock|InstantSource)|org\\.slf4j\\..*")
        .orShould()
        .callMethod(Instant.class, "now")
        .check(CODE);
  }

  @Test
  void onlyP2pTouchesBitcoinjsNetworkingAndOnlyStoreTouchesSql() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.confirmd.p2p")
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

  @Test
  void onlyTheListenersKnowTheWebServer() {
    noClasses()
        .that()
        .resideOutsideOfPackages("dev.confirmd.http", "dev.confirmd.checkout")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("io.javalin..", "org.eclipse.jetty..", "jakarta.servlet..")
        .check(CODE);
  }
}
