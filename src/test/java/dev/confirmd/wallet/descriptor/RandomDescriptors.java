package dev.confirmd.wallet.descriptor;

import static java.util.stream.Collectors.joining;

import dev.confirmd.testing.Wallet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Makes descriptors with miniscript and trees. It heeds the basic types alone, so many are unsound
 * in some subtler way.
 */
public final class RandomDescriptors {
  private static final List<String> TPUBS =
      IntStream.range(0, 30).mapToObj(i -> Wallet.key(i, true)).toList();
  private static final List<String> HEX_KEYS =
      IntStream.range(30, 60).mapToObj(i -> Wallet.key(i, false)).toList();

  /** Each capital stands for a part of that type. Those that end the recursion come first. */
  private static final Map<Character, List<String>> RULES =
      Map.of(
          'B',
              List.of(
                  "pk(#)",
                  "pk(#)",
                  "pkh(#)",
                  "%",
                  "~",
                  "~",
                  "^",
                  "0",
                  "1",
                  "c:K",
                  "and_v(V,B)",
                  "and_v(V,B)",
                  "and_b(B,W)",
                  "or_b(D,W)",
                  "or_d(D,B)",
                  "or_i(B,B)",
                  "andor(D,B,B)",
                  "and_n(D,B)",
                  "thresh(1,D,W)",
                  "thresh(2,D,W,W)",
                  "thresh(3,D,W,W,W)",
                  "t:V",
                  "l:B",
                  "u:B",
                  "n:B",
                  "j:B",
                  "d:V"),
          'D',
              List.of(
                  "pk(#)",
                  "pkh(#)",
                  "%",
                  "^",
                  "0",
                  "pk(#)",
                  "pk(#)",
                  "ln:~",
                  "dv:~",
                  "ndv:~",
                  "j:B",
                  "u:B",
                  "n:D",
                  "or_b(D,W)",
                  "and_b(D,W)",
                  "or_d(D,D)",
                  "andor(D,B,D)",
                  "thresh(2,D,W,W)",
                  "B"),
          'V',
              List.of(
                  "v:pk(#)",
                  "v:pkh(#)",
                  "v:%",
                  "v:~",
                  "v:^",
                  "v:pk(#)",
                  "v:1",
                  "v:B",
                  "v:B",
                  "or_c(D,V)",
                  "and_v(V,V)",
                  "or_i(V,V)",
                  "andor(D,V,V)"),
          'W',
              List.of(
                  "s:pk(#)",
                  "a:pkh(#)",
                  "a:%",
                  "sln:~",
                  "s:^",
                  "a:~",
                  "s:pk(#)",
                  "a:D",
                  "a:D",
                  "s:D",
                  "a:B"),
          'K',
              List.of(
                  "pk_k(#)",
                  "pk_h(#)",
                  "pk_k(#)",
                  "pk_h(#)",
                  "pk_k(#)",
                  "pk_h(#)",
                  "pk_k(#)",
                  "and_v(V,K)",
                  "or_i(K,K)",
                  "andor(D,K,K)"));

  private static final int ENDING_RULES = 7;

  private final Random random;
  private boolean taproot;

  public RandomDescriptors(long seed) {
    random = new Random(seed);
  }

  public String next() {
    taproot = random.nextBoolean();
    if (taproot) {
      return "tr(" + key() + "," + tree(random.nextInt(3)) + ")";
    }
    return pick(List.of("wsh(%s)", "wsh(%s)", "sh(wsh(%s))")).formatted(script());
  }

  private String tree(int depth) {
    if (depth > 0) {
      return "{" + tree(random.nextInt(depth)) + "," + tree(depth - 1) + "}";
    }
    return random.nextInt(5) == 0 ? pick(List.of("", "sorted")) + multisig() : script();
  }

  private String script() {
    return part('B', 1 + random.nextInt(4)).replaceAll(":(?=[a-z:]+:)", "");
  }

  private String part(char type, int depth) {
    // Now and then, one of the wrong type.
    List<String> rules =
        RULES.get(random.nextInt(60) == 0 ? pick(List.of('B', 'V', 'W', 'K')) : type);
    String rule =
        pick(
            depth == 0
                ? rules.subList(0, ENDING_RULES)
                : rules.subList(ENDING_RULES - 2, rules.size()));
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < rule.length(); i++) {
      char c = rule.charAt(i);
      text.append(
          switch (c) {
            case '#' -> key();
            case '%' -> multisig();
            case '~' ->
                pick(List.of("older", "after"))
                    + "("
                    + pick(
                        List.of(
                            1,
                            16,
                            17,
                            127,
                            128,
                            144,
                            32_768,
                            65_535,
                            4_194_305,
                            8_388_608,
                            499_999_999,
                            500_000_000,
                            Integer.MAX_VALUE))
                    + ")";
            case '^' -> hash();
            default -> RULES.containsKey(c) ? part(c, depth - 1) : String.valueOf(c);
          });
    }
    return text.toString();
  }

  private String multisig() {
    int count = 1 + random.nextInt(random.nextInt(10) == 0 ? 21 : 3);
    return (taproot ? "multi_a(" : "multi(")
        + (1 + random.nextInt(count))
        + Stream.generate(this::key).limit(count).collect(joining(",", ",", ")"));
  }

  private String hash() {
    String name = pick(List.of("sha256", "hash256", "ripemd160", "hash160"));
    byte[] bytes = new byte[name.endsWith("160") ? 20 : 32];
    random.nextBytes(bytes);
    return name + "(" + HexFormat.of().formatHex(bytes) + ")";
  }

  private String key() {
    if (random.nextInt(5) == 0) {
      return pick(HEX_KEYS).substring(random.nextInt(taproot ? 2 : 50) == 0 ? 2 : 0);
    }
    return pick(List.of("", "[d34db33f/48h/1h/0h/2h]"))
        + pick(TPUBS)
        + "/"
        + random.nextInt(9)
        + pick(List.of("/*", "/<0;1>/*", "/<2;3>/*", "/7/*", ""));
  }

  private <T> T pick(List<T> options) {
    return options.get(random.nextInt(options.size()));
  }
}
