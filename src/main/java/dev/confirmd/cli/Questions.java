package dev.confirmd.cli;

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

/** Asks the person at the terminal, until an answer will do. */
record Questions(BufferedReader in, PrintWriter out) {
  /** Empty if the input or the output is a file or a pipe. */
  static Optional<Questions> onTerminal(PrintWriter out) {
    return Optional.ofNullable(System.console())
        .filter(Questions::isTerminal)
        .map(console -> new Questions(new BufferedReader(console.reader()), out));
  }

  /** Before Java 22, which added the method, there was a console only on a terminal. */
  private static boolean isTerminal(Console console) {
    try {
      return (Boolean) Console.class.getMethod("isTerminal").invoke(console);
    } catch (ReflectiveOperationException e) {
      return true;
    }
  }

  /** Takes the answer that an empty line stands for, which may be empty too. */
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

  private String nextLine() {
    try {
      String line = in.readLine();
      if (line == null) {
        out.println();
        throw new BadInput("there was no answer, so nothing was written");
      }
      return line;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
