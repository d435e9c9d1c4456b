package dev.confirmd.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.confirmd.text.Version;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;
import picocli.AutoComplete;
import picocli.CommandLine;

/**
 * Writes the files of the Debian package that follow from the commands: the manual page, the
 * shell's completion and the changelog. The build runs it.
 */
public final class PackageFiles {
  private PackageFiles() {}

  /** Takes the folder to write to, the time of the release, and the maintainer. */
  public static void main(String[] args) throws IOException {
    Path folder = Files.createDirectories(Path.of(args[0]));
    OffsetDateTime released = OffsetDateTime.parse(args[1]);
    CommandLine commands = Main.commands();
    Files.writeString(
        folder.resolve("completion"),
        AutoComplete.bash("confirmd", commands).replaceFirst("#!.*\n", ""));
    Files.write(
        folder.resolve("confirmd.1.gz"), gzip(manualPage(commands, released.toLocalDate())));
    Files.write(
        folder.resolve("changelog.gz"),
        gzip(
            "confirmd (%s) stable; urgency=medium\n\n  * Built from commit %s.\n\n -- %s  %s\n"
                .formatted(
                    Version.CURRENT,
                    Version.COMMIT,
                    args[2],
                    DateTimeFormatter.ofPattern("EEE, dd MMM uuuu HH:mm:ss xx", Locale.ENGLISH)
                        .format(released))));
  }

  private static String manualPage(CommandLine commands, LocalDate date) {
    StringBuilder page =
        new StringBuilder(".TH CONFIRMD 1 %s \"confirmd %s\"\n".formatted(date, Version.CURRENT));
    page.append(
        ".SH NAME\nconfirmd \\- say when a Bitcoin payment is safe\n.SH SYNOPSIS\n.B confirmd\n.I COMMAND\n.RI [ OPTION ]...\n.SH DESCRIPTION\n");
    describe(commands.getCommandSpec(), page);
    page.append(".SH COMMANDS\n");
    commands
        .getSubcommands()
        .forEach(
            (name, command) ->
                describe(command.getCommandSpec(), page.append(".SS ").append(roff(name))));
    return page.append(
            ".SH EXIT STATUS\n0 for success, 1 for a failure at run time, and 2 for bad usage or configuration.\n")
        .append(".SH SEE ALSO\nThe whole manual is in\n.IR /usr/share/doc/confirmd/docs .\n")
        .toString();
  }

  private static void describe(CommandLine.Model.CommandSpec command, StringBuilder page) {
    page.append(roff(String.join(" ", command.usageMessage().description())));
    for (CommandLine.Model.ArgSpec argument : command.args()) {
      if (!argument.inherited()) {
        String names =
            argument instanceof CommandLine.Model.OptionSpec option
                ? String.join(", ", option.names())
                : "";
        String value = argument.arity().max() > 0 ? argument.paramLabel() : "";
        page.append(".TP\n.B ")
            .append(roff((names + " " + value).strip()))
            .append(roff(String.join(" ", argument.description()).replace("%%", "%")));
      }
    }
  }

  /** One line of text, in which nothing is taken for markup. */
  private static String roff(String text) {
    return "\\&" + text.replace("\\", "\\e").replace("-", "\\-") + "\n";
  }

  private static byte[] gzip(String text) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (GzipBest out = new GzipBest(bytes)) {
      out.write(text.getBytes(UTF_8));
    }
    byte[] file = bytes.toByteArray();
    file[8] =
        2; // The header's flag for the best compression, which Debian requires and Java does not
    // set.
    return file;
  }

  private static final class GzipBest extends GZIPOutputStream {
    GzipBest(OutputStream out) throws IOException {
      super(out);
      def.setLevel(Deflater.BEST_COMPRESSION);
    }
  }
}
