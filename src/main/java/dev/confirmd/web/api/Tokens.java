package dev.confirmd.web.api;

import dev.confirmd.text.Secret;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The bearer tokens, and the access that each grants.
 *
 * @param read the token for the routes that change nothing
 */
record Tokens(Secret full, @Nullable Secret read) {
  private static final String BEARER = "Bearer ";

  /** Refuses a request that lacks this access. */
  void require(Access access, Call call) {
    String guess = bearer(call);
    if (access == Access.ANYONE || full.matches(guess)) {
      return;
    }
    if (!isEitherIn(call)) {
      call.setHeader("WWW-Authenticate", "Bearer");
      throw new HttpError(401, "Send the API token as 'Authorization: Bearer TOKEN'.");
    }
    if (access == Access.WRITE) {
      throw new HttpError(403, "The read token cannot change anything.");
    }
  }

  boolean isFullIn(Call call) {
    return full.matches(bearer(call));
  }

  boolean isEitherIn(Call call) {
    String guess = bearer(call);
    return full.matches(guess) || (read != null && read.matches(guess));
  }

  private static String bearer(Call call) {
    String header = Objects.toString(call.header("Authorization"), "");
    return header.regionMatches(true, 0, BEARER, 0, BEARER.length())
        ? header.substring(BEARER.length()).strip()
        : "";
  }
}
