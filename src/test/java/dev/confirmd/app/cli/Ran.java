package dev.confirmd.app.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.testing.Client;
import java.io.PrintWriter;
import java.io.StringWriter;

/** A command, run in this process. */
record Ran(int exitCode, String out, String err) {
  static Ran run(String line) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int exitCode = Main.run(new PrintWriter(out), new PrintWriter(err), line.split(" ", -1));
    return new Ran(exitCode, out.toString(), err.toString());
  }

  static JsonNode json(String line) {
    Ran ran = run(line + " --json");
    assertThat(ran.exitCode()).as(ran.err()).isZero();
    return Client.parse(ran.out());
  }
}
