package dev.confirmd.watch;

/**
 * An address whose payments are wanted.
 *
 * @param policy the name of the policy that judges them
 * @param minAmountSats smaller outputs are ignored
 * @param metadata the user's own JSON object, handed back with each payment
 */
public record Watch(
    String id, Address address, String policy, long minAmountSats, String metadata) {
  public static final String DEFAULT_POLICY = "default";

  /** A watch with every default. */
  public static Watch of(String id, Address address) {
    return new Watch(id, address, DEFAULT_POLICY, 0, "{}");
  }
}
