package dev.confirmd.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.confirmd.store.db.Schema;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import dev.confirmd.text.Version;
import java.io.PrintWriter;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The entry point. It exits with 0, with 1 for a failure at run time, or with 2 for bad input. */
@Command(
    name = "confirmd",
    description =
        "Says when a Bitcoin payment is safe, from its confirmations and the time that they took.",
    footer = {
      "",
      "Examples:",
      "  confirmd demo",
      "  confirmd init",
      "  confirmd run --watch ADDRESS"
    },
    subcommands = {
      InitCommand.class,
      RunCommand.class,
      CheckCommand.class,
      DemoCommand.class,
      RiskCommand.class,
      TableCommand.class,
      BreakEvenCommand.class,
      PlanCommand.class,
      BacktestCommand.class,
      ExportCommand.class,
      BackupCommand.class,
      CopyStoreCommand.class
    })
public final class Main {
  private static final int FAILED = 1;
  private static final int BAD_INPUT = 2;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = CommandLine.ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  @Option(
      names = {"-V", "--version"},
      versionHelp = true,
      description = "Show the version, the commit and the data format.")
  boolean version;

  private Main() {}

  public static void main(String[] args) {
    System.exit(
        run(
            new PrintWriter(System.out, true, UTF_8),
            new PrintWriter(System.err, true, UTF_8),
            args));
  }

  static CommandLine commands() {
    return new CommandLine(new Main());
  }

  static int run(PrintWriter out, PrintWriter err, String... args) {
    CommandLine commands = commands().setOut(out).setErr(err).setExpandAtFiles(false);
    commands
        .getCommandSpec()
        .version(
            "confirmd %s (commit %s, data format %s)"
                .formatted(Version.CURRENT, Version.COMMIT, Schema.VERSION));
    if (args.length == 0) {
      commands.usage(err);
      return BAD_INPUT;
    }
    commands.setParameterExceptionHandler((e, unused) -> complain(err, usageFault(e), BAD_INPUT));
    commands.setExecutionExceptionHandler(
        (e, command, parsed) ->
            e instanceof BadInput
                ? complain(err, requireNonNull(e.getMessage()), BAD_INPUT)
                : complain(err, Show.cause(e), FAILED));
    return commands.execute(args);
  }

  private static String usageFault(CommandLine.ParameterException e) {
    String help = "see " + e.getCommandLine().getCommandSpec().qualifiedName() + " --help";
    if (e instanceof CommandLine.UnmatchedArgumentException unmatched
        && !unmatched.getUnmatched().isEmpty()) {
      // Quote only the first argument, since the rest may be the words of a seed phrase.
      String first = unmatched.getUnmatched().get(0);
      boolean command = e.getCommandLine().getParent() == null;
      if (!unmatched.isUnknownOption() && !command) {
        return "there is a value that belongs to no option: " + help;
      }
      return "unknown "
          + (unmatched.isUnknownOption() ? "option " : "command ")
          + Show.quoted(first.replaceFirst("=.*", ""))
          + ": "
          + unmatched.getSuggestions().stream()
              .findFirst()
              .map(name -> "did you mean '" + name + "'?")
              .orElse(help);
    }
    return e.getMessage() + ": " + help;
  }

  private static int complain(PrintWriter err, String message, int exitCode) {
    err.println("confirmd: " + Show.oneLine(message));
    return exitCode;
  }
}
