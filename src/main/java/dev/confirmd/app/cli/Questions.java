package dev.confirmd.app.cli;

import static java.util.Objects.requireNonNull;

import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import java.io.BufferedReader;
import java.io.Console;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;

/** Asks questions on the terminal, repeating each until the answer is valid. */
record Questions(BufferedReader in, PrintWriter out) {
  /** Matches the first line of a multi-line wallet export. */
  private static final Pattern FIRST_OF_SEVERAL =
      Pattern.compile("[\\[{]|#.*|BSMS .*|(Name|Policy): .*");

  /** Empty if the input or the output is a file or a pipe. */
  static Optional<Questions> onTerminal(PrintWriter out) {
    return terminal().map(console -> new Questions(new BufferedReader(console.reader()), out));
  }

  static Optional<Console> terminal() {
    return Optional.ofNullable(System.console()).filter(Questions::isTerminal);
  }

  /**
   * Calls {@code Console.isTerminal}, which Java 22 added. Before that, a console implied a
   * terminal.
   */
  private static boolean isTerminal(Console console) {
    try {
      return (Boolean) Console.class.getMethod("isTerminal").invoke(console);
    } catch (ReflectiveOperationException e) {
      return true;
    }
  }

  /**
   * Asks until the parser accepts the answer.
   *
   * @param usual the default, used for an empty line; may itself be empty
   */
  <T> T ask(String question, String usual, Function<String, T> parser) {
    while (true) {
      out.print(question + (usual.isEmpty() ? "" : " [" + usual + "]") + ": ");
      out.flush();
      String answer = Parse.trim(nextLine());
      try {
        return parser.apply(answer.isEmpty() ? usual : answer);
      } catch (BadInput e) {
        out.println("  Not taken: " + Show.oneLine(requireNonNull(e.getMessage())));
      }
    }
  }

  /** Asks a yes-or-no question. The default is no. */
  boolean confirm(String question) {
    return ask(question, "no", answer -> answer.matches("(?i)y(es)?"));
  }

  private String nextLine() {
    try {
      String line = in.readLine();
      if (line == null) {
        out.println();
        throw new BadInput("there was no answer, so nothing was written");
      }
      // Ending here keeps the rest of the paste from answering the next questions.
      if (FIRST_OF_SEVERAL.matcher(line.strip()).matches()) {
        // Discard the remaining lines, or the shell would run them.
        while (in.ready()) {
          in.readLine();
        }
        throw new BadInput(
            "an export of several lines cannot be pasted: save it in a file, and give its name");
      }
      return line;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
