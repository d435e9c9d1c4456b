package dev.confirmd.app.cli;

import dev.confirmd.app.config.TextFile;
import dev.confirmd.app.setup.Answers;
import dev.confirmd.app.setup.FirstConfig;
import dev.confirmd.app.setup.Question;
import dev.confirmd.app.setup.SuggestedPolicy;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.PrivateKeys;
import dev.confirmd.wallet.formats.WalletExport;
import java.io.File;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;

/**
 * Takes each answer from its flag if that is given, or else asks on the terminal, or else takes the
 * usual one.
 *
 * @param questions null if nothing is to be asked
 */
record TypedAnswers(CommandLine.Model.CommandSpec command, @Nullable Questions questions)
    implements Answers {
  @Override
  public <T> T get(Question question, String usual, Function<String, T> parser) {
    Optional<String> given = flagOf(question);
    if (given.isPresent() || questions == null || question.prompt().isEmpty()) {
      return Parse.named(nameOf(question), given.orElse(usual), parser);
    }
    if (question == Question.POLICY) {
      Arrays.stream(SuggestedPolicy.values())
          .forEach(each -> say("  %-8s  %s".formatted(each.id(), each.describe())));
    }
    return questions.ask(question.prompt().get(), usual, parser);
  }

  @Override
  public boolean has(Question question) {
    return flagOf(question).isPresent();
  }

  private Optional<String> flagOf(Question question) {
    return Optional.ofNullable(command.findOption(nameOf(question)))
        .map(option -> option.<String>getValue());
  }

  private static String nameOf(Question question) {
    return "--" + question.key().replace('_', '-');
  }

  /**
   * Takes a file's name, or the export itself. No error quotes the answer, which may be a secret.
   */
  @Override
  public String exportIn(String answer) {
    // Remove the quotes and escapes that a terminal adds when a file is dragged into it.
    String name = answer.replaceFirst("^(['\"])(.*)\\1$", "$2").replace("\\ ", " ");
    File file =
        new File(
            name.startsWith("~/") ? System.getProperty("user.home") + name.substring(1) : name);
    if (!file.exists() && !WalletExport.looksLikeOne(name)) {
      PrivateKeys.refuse(name);
      throw new BadInput(
          "this is neither a file that exists nor a wallet's public keys: check the path");
    }
    return file.exists() ? TextFile.open(file.toPath(), "the export").text() : name;
  }

  @Override
  public void say(String line) {
    command.commandLine().getOut().println(line);
  }

  @Override
  public boolean keeps(FirstConfig.Node node) {
    return CheckCommand.reaches(
            node.peer(), node.network(), node.proxy(), false, command.commandLine().getOut())
        || has(Question.PEER)
        || questions == null
        || questions.confirm("Keep it all the same?");
  }
}
