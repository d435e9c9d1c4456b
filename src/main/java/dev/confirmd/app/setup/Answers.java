package dev.confirmd.app.setup;

import java.util.function.Function;

/**
 * Where an {@link Interview}'s answers come from: flags and a terminal, or a request from the
 * set-up page.
 */
public interface Answers {
  /**
   * Parses the answer to a question.
   *
   * @param usual stands in for a missing answer, and may be empty
   * @throws BadInput naming the question, if the parser refuses an answer that cannot be asked for
   *     again
   */
  <T> T get(Question question, String usual, Function<String, T> parser);

  /** Whether the question has been answered without being asked. */
  boolean has(Question question);

  /** Returns the export that the answer to {@link Question#WALLET} stands for. */
  default String exportIn(String answer) {
    return answer;
  }

  /** Tells the user what was made of their answers so far. */
  default void say(String line) {}

  /** Whether to keep this node, rather than ask for another. */
  default boolean keeps(FirstConfig.Node node) {
    return true;
  }
}
