package dev.confirmd.testing;

import dev.confirmd.text.Show;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.w3c.dom.Element;
import org.w3c.dom.NodeList;

/**
 * Ends a Maven run by saying what was skipped and why, and whether the tests against Bitcoin Core
 * ran.
 */
public final class RunSummary {
  private RunSummary() {}

  /** Takes the build's folder, and the time at which the run began. Older reports are left out. */
  public static void main(String[] arguments) throws Exception {
    Map<String, Integer> skipped = new TreeMap<>();
    int ranWithCore = 0;
    int skippedWithCore = 0;
    for (Path report : reports(Path.of(arguments[0]), Instant.parse(arguments[1]))) {
      NodeList tests =
          DocumentBuilderFactory.newInstance()
              .newDocumentBuilder()
              .parse(report.toFile())
              .getElementsByTagName("testcase");
      for (int i = 0; i < tests.getLength(); i++) {
        Element test = (Element) tests.item(i);
        int usesCore = test.getAttribute("classname").matches(".*\\.Core\\w+IT") ? 1 : 0;
        if (test.getElementsByTagName("skipped").item(0) instanceof Element skip) {
          skipped.merge(reasonOf(skip), 1, Integer::sum);
          skippedWithCore += usesCore;
        } else {
          ranWithCore += usesCore;
        }
      }
    }
    skipped.forEach(
        (reason, count) ->
            System.out.println("Skipped " + Show.count(count, "test") + ": " + reason));
    if (ranWithCore > 0) {
      System.out.println(
          "The tests against Bitcoin Core ran: "
              + ranWithCore
              + " of "
              + (ranWithCore + skippedWithCore)
              + ".");
    } else if (skippedWithCore > 0) {
      System.out.println(
          "The tests against Bitcoin Core did NOT run: put bitcoind on the PATH, or set BITCOIND.");
    } else {
      System.out.println(
          "The tests against Bitcoin Core have not run. mvn verify runs them, and the other slow tests.");
    }
  }

  private static List<Path> reports(Path build, Instant since) throws IOException {
    try (Stream<Path> files =
        Files.find(
            build,
            2,
            (path, file) ->
                path.getFileName().toString().matches("TEST-.*\\.xml")
                    && !file.lastModifiedTime().toInstant().isBefore(since))) {
      return files.toList();
    }
  }

  /** The report has the reason as an attribute, or as the first line of a stack trace. */
  private static String reasonOf(Element skip) {
    return (skip.getAttribute("message") + "\n" + skip.getTextContent())
        .strip()
        .lines()
        .findFirst()
        .orElse("no reason was given")
        .replaceFirst("^[\\w.]+Exception: ", "");
  }
}
